import malsbench


def suite(dim):
    return [
        malsbench.Function("bowl", lambda x: x @ x, [(-1, 2)] * dim, minimum=0.0),
        malsbench.Function("001", lambda x: abs(x).sum() - 1, [(-1, 2)] * dim),
    ]
