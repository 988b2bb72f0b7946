import networkx as nx


def to_networkx(graph):
    simple = nx.empty_graph(graph.nodes)
    for node in range(graph.nodes):
        simple.add_edges_from(
            (node, int(other)) for other in graph.neighbours[graph.offsets[node] : graph.offsets[node + 1]]
        )
    return simple
