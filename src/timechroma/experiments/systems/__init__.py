"""Systems, each of which indexes a test set's references and answers its queries with rows.

    registry                what a system is
    detector, methods       the project's two products as systems
    embeddings, peers       adapters for other people's work
    programs, entries       running a system's two commands, and reading what they left

It may import `sets`, `reproduction`, `paper`, `detector`, `analysis` and `audio`.
"""
