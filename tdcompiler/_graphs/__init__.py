"""Enemies, all-or-none groups and the order of presentation, each as a networkx graph.

networkx is slow to load, so it is imported only for a blueprint that has such rows.
"""
