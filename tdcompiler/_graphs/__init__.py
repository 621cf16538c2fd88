"""Enemy cliques, all-or-none components and presentation order. networkx is imported only when it has work."""
