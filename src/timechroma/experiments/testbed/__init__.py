"""Any system on our test sets, and ours on any benchmark.

    systems                       what a system is
    own_methods, own_detector     the project's two products as systems
    embeddings, peers             adapters for other people's work
    programs                      running a system's two commands, and measuring them
    test_sets, sheets             the files that go out, and those that come back
    metrics, comparison           their scores
    runs                          reading a finished run

It may import `paper`, `detector`, `analysis`, `attacks`, `corpus` and `audio`.
"""
