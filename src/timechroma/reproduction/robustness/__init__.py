"""Section III-C1: each song is matched with its attacked versions (figures 4 to 7).

excerpts    the stretch of a song that is attacked
matches     which matches are correct, counted for each song and attack
scores      the rates in robustness.csv
plots       the figures
"""
