"""A genetic algorithm on DEAP, whose children upms improves by descent."""

import random
from copy import deepcopy

from deap import base, creator, tools

import upms

SIZE, GENERATIONS = 30, 20

problem = upms.generate("vallada-ruiz", jobs=40, machines=5)
decoder = upms.Decoder(problem, "permutation")
creator.create("Makespan", base.Fitness, weights=(-1.0,))
creator.create("Individual", list, fitness=creator.Makespan)


def improve(individual):
    evaluator = upms.Evaluator(problem, decoder.decode(individual))
    evaluator.descend()
    schedule = evaluator.snapshot()
    # Children inherit what the descent learnt: the jobs in the order that they now end.
    individual[:] = schedule.end.argsort().tolist()
    individual.sequences = schedule.sequences
    individual.fitness.values = (evaluator.value,)
    return individual


def breed(population):
    parents = tools.selTournament(population, 2, tournsize=2)
    child, _ = tools.cxOrdered(*map(deepcopy, parents))
    tools.mutShuffleIndexes(child, indpb=0.02)
    return improve(child)


random.seed(0)
orders = [random.sample(range(problem.n_jobs), problem.n_jobs) for _ in range(SIZE)]
print("best random order:", decoder.evaluate(orders).min())

population = [improve(creator.Individual(order)) for order in orders]
print("after descent:", tools.selBest(population, 1)[0].fitness.values[0])
for _ in range(GENERATIONS):
    population = tools.selBest(population + [breed(population) for _ in range(SIZE)], SIZE)
print("after evolution:", upms.Schedule(problem, population[0].sequences).value())
