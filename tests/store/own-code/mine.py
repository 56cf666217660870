from steps import random_point


def search(problem, rng, share=0.5):
    while True:
        problem(share * random_point(problem, rng))
