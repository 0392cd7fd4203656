"""A system indexes a test set's references and answers its queries with rows.

    registry                what a system is
    detector, methods       the project's two products as systems
    embeddings, peers       adapters for other people's work
    programs, floor         running a system's two commands, and what decoding alone costs
    entries, comparison     what they left, paired with the truth, and side by side
    examples                the detector's alignments, labelled for its training

It may import `sets`, `reproduction`, `paper`, `detector`, `analysis` and `audio`.
"""
