"""COCO's bbob-largescale as a suite. It needs `pip install coco-experiment`.

malsbench run --suite examples/coco.py:suite --dim 80 --func 1-20 --evals-per-dim 2000
"""

import cocoex

import malsbench


def suite(dim):
    """COCO has the dimensions 20, 40, 80, 160, 320 and 640. It keeps its minima to itself."""
    problems = cocoex.Suite("bbob-largescale", "instances: 1", "")
    functions = []
    for number in range(1, 25):
        f = problems.get_problem_by_function_dimension_instance(number, dim, 1)
        functions.append(malsbench.Function(f"f{number}", f, [(-5, 5)] * dim))
    return functions
