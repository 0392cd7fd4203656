"""This package matches each song with its attacked versions (section III-C1, figures 4 to 7).

excerpts    the stretch of a song that is attacked
matches     which matches are correct, counted for each song and attack
scores      the rates in robustness.csv
plots       the figures
"""
