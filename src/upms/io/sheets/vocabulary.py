"""The words that planners put in headers and sheet names, in several languages."""

ROLES = {
    "job": """job, jobs, order, orders, prod order, production order, work order, sales order, wo,
        task, tasks, batch, lot, auftrag, auftrags, auftragsnummer, aufträge, fertigungsauftrag,
        aufgabe, pedido, pedidos, orden, ordem, trabajo, tarea, tarefa, iş, sipariş, commande,
        ordre, tâche, of, ordine, commessa, lavoro, opdracht, zlecenie, zadanie, заказ, задача,
        работа, 订单, 工单, 作业, ジョブ, 注文""",
    "duration": """duration, time, times, processing, processing time, processing times, proc time,
        process time, operation time, run time, production time, machining time, ptime, pt, p, pj,
        pij, work, dauer, zeit, bearbeitungszeit, laufzeit, duración, tiempo, tiempo proceso,
        tiempo procesamiento, duração, tempo, tempo processamento, işlem süresi, süre, durée, temps,
        temps traitement, durata, tempo lavorazione, duur, czas, время, длительность,
        время обработки, 加工时间, 工时, 処理時間""",
    "piece_time": """piece time, cycle time, unit time, time per piece, time per unit, takt,
        takt time, stückzeit, taktzeit, zykluszeit, tiempo ciclo, tempo ciclo, temps cycle""",
    "quantity": """quantity, qty, order qty, order quantity, pieces, pcs, units, surface, area,
        volume, amount, demand, lot size, batch size, menge, anzahl, stück, stückzahl, fläche,
        cantidad, piezas, quantidade, quantité, quantità, miktar, adet, aantal, ilość, количество,
        数量""",
    "machine": """machine, machines, line, lines, machine tool, resource, resources, work center,
        work centre, workstation, station, equipment, allowed, allowed machines, eligible,
        eligible machines, eligibility, allowed lines, eligible lines, possible machines,
        compatible machines, can run on, runs on, maschine, maschinen, anlage, linie,
        erlaubte maschinen, máquina, máquinas, línea, líneas, linha, ligne, macchina, macchine,
        makine, makina, tezgah, hat, maszyna, станок, машина, линия, 机器, 设备, 機械""",
    "speed": """speed, speeds, run speed, line speed, speed factor, rate, rates, run rate,
        production rate, throughput, output, geschwindigkeit, leistung, velocidad, velocidade,
        vitesse, cadence, velocità, hız, snelheid, wydajność, скорость, производительность, 速度""",
    "capacity": "capacity, kapazität, capacidad, capacidade, capacité, kapasite",
    "family": """family, families, product family, product, products, product type, product group,
        colour, color, mould, mold, grade, group, type, sku, item, article, material, recipe, tool,
        flavour, flavor, setup family, setup group, job type, job family, produkt, produktfamilie,
        familie, farbe, artikel, gruppe, typ, sorte, werkzeug, familia, producto, produto, molde,
        cor, tipo, grupo, famille, produit, couleur, famiglia, prodotto, colore, ürün, renk, kalıp,
        kleur, rodzina, продукт, изделие, цвет, семейство, 产品, 製品""",
    "setup": """setup, setups, setup time, setup times, setup duration, changeover, changeovers,
        changeover time, changeover times, cleaning, cleaning time, transition time, rüstzeit,
        rüstzeiten, rüsten, umrüstzeit, cambio, cambios, tiempo cambio, preparación,
        tiempo preparación, tempo setup, troca, preparação, réglage, changement, temps changement,
        temps réglage, attrezzaggio, hazırlık, hazırlık süresi, ayar süresi, omsteltijd,
        przezbrojenie, переналадка, наладка, 换型时间, 段取り""",
    "first_setup": "first setup, initial setup, first setup time, initial setup time",
    "job_setup": "job setup",
    "family_setup": "family setup",
    "due": """due, due date, due dates, due time, due by, due at, deadline, delivery, delivery date,
        needed on, needed by, need date, required by, required date, ship date, promised date, dj,
        dd, ddate, termin, liefertermin, lieferdatum, fällig, fälligkeit, fällig am, frist, entrega,
        fecha entrega, fecha límite, vencimiento, data entrega, prazo, échéance, date livraison,
        date limite, délai, scadenza, consegna, data consegna, teslim, teslim tarihi, leverdatum,
        срок, срок сдачи, 交期, 交货期, 納期""",
    "release": """release, release date, release dates, release time, released, rdate, rj, arrival,
        arrival time, arrival date, earliest start, not before, freigabe, freigabedatum,
        frühester start, liberación, fecha liberación, llegada, liberação, data liberação, chegada,
        arrivée, rilascio, geliş zamanı, поступление, 到达时间""",
    "ready": """ready, ready time, ready at, ready from, ready date, available, available from,
        available at, free from, free at, verfügbar, verfügbar ab, frei ab, disponible,
        disponible desde, disponível, disponibilité, доступен с""",
    "weight": """weight, weights, penalty, late penalty, tardiness penalty, tardiness weight, wj,
        gewicht, gewichtung, strafe, peso, penalización, penalidade, poids, pénalité, ağırlık, ceza,
        waga, вес, штраф, 权重""",
    "priority": "priority, prio, priorität, prioridad, prioridade, priorité, öncelik, приоритет",
    "from": """from, previous, prev, before, predecessor, von, vorgänger, de, desde, da, anterior,
        önceki, van, из, от, с""",
    "to": """to, next, after, successor, nach, zu, bis, until, nachfolger, hasta, hacia, para, vers,
        siguiente, sonraki, naar, в, на, до""",
    "start": """start, start time, start date, begin, break start, beginn, anfang, inicio, début,
        inizio, başlangıç, начало, 开始""",
    "end": """end, end time, end date, finish, stop, break end, ende, fin, fim, fine, bitiş, конец,
        结束""",
    "ignore": """note, notes, comment, comments, remark, remarks, description, customer, client,
        status, reason, cost, costs, price, value, revenue, profit, margin, total, sum, average,
        mean, minimum, maximum, max, week, year, order date, created, width, height, length, size,
        thickness, diameter, temperature, operator, zip, phone, bemerkung, notiz, kommentar, kunde,
        beschreibung, preis, kosten, summe, gesamt, kw, cliente, notas, observaciones, precio,
        costo, coste, preço, custo, prix, coût, remarque, müşteri, açıklama, примечание, клиент,
        цена, 备注""",
}

# Alone they name a row; beside another word they add nothing.
IDENTIFIERS = "id, no, nr, num, number, nummer, numero, name, nombre, nome, nom, code, n, index"
FILLERS = "de, del, do, da, di, of, the, in, en, em"
TOTALS = "total, totals, sum, grand total, subtotal, summe, gesamt, suma, toplam, totale, итого"
FIRST_STATES = "start, initial, first, idle, empty, none, clean, anfang, leer, inicio, inicial"
ALL_MACHINES = "all, any, alle, todas, todos, toutes, tutte, hepsi, все"
YES = "x, y, yes, true, ok, 1, ja, j, si, sí, sim, oui, evet, да, ✓, ✔"
NO = "n, no, false, 0, nein, non, não, hayır, нет"
BREAK_SHEETS = """break, breaks, downtime, downtimes, maintenance, holidays, unavailable, pause,
    pausen, wartung, stillstand, paradas, pausas, mantenimiento, manutenção, arrêts, mola, bakım,
    перерывы, простои"""
SHIFT_SHEETS = "shift, shifts, availability, working, opening, schicht, schichten, turnos, calendar"
NOTE_SHEETS = "notes, readme, help, info, about, instructions, legend, hinweise, notizen, notas"

UNITS = {
    0.001: "ms, milliseconds",
    1: "s, sec, secs, second, seconds, sek, sekunde, sekunden, seg, segundos, secondes, sn, сек",
    60: """min, mins, minute, minutes, minuten, minuto, minutos, minuti, dk, dakika, мин, минуты,
        минут, 分钟, 分""",
    3600: """h, hr, hrs, hour, hours, hourly, std, stunde, stunden, hora, horas, heure, heures, ora,
        ore, saat, uur, godz, ч, час, часы, часов, 小时, 時間""",
    86_400: "d, day, days, tag, tage, día, días, jour, jours, giorni, gün, dagen, дни, дней, 天",
    604_800: "weeks, wochen, semanas, semaines",
}
VAGUE_UNITS = "shift, shifts, schicht, schichten, turno, turnos, month, months, workdays, working"

MONTHS = (
    "january, januar, enero, janeiro, janvier, gennaio, ocak",
    "february, februar, febrero, fevereiro, février, febbraio, şubat",
    "march, märz, mrz, marzo, março, mars, mart",
    "april, abril, avril, aprile, nisan",
    "may, mai, mayo, maio, maggio, mayıs",
    "june, juni, junio, junho, juin, giugno, haziran",
    "july, juli, julio, julho, juillet, luglio, temmuz",
    "august, agosto, août, ağustos",
    "september, septiembre, setembro, septembre, settembre, eylül",
    "october, oktober, octubre, outubro, octobre, ottobre, ekim",
    "november, noviembre, novembro, novembre, kasım",
    "december, dezember, diciembre, dezembro, décembre, dicembre, aralık",
)
