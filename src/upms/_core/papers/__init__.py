"""The methods of the three papers, step by step as printed."""
