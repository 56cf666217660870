// Stands in for malsbench.h, so that examples/programs/search.cpp runs on the organisers' own
// CEC 2013 code. It prints the seconds for each evaluation. The environment has its settings.
#include <chrono>
#include <cstdio>
#include <cstdlib>
#include <vector>

#include "eval_func.h"

#define MALSBENCH_H

struct malsbench_problem {
    long dim, seed, evaluations, max_evals;
    std::vector<double> lower, upper;
    std::chrono::steady_clock::time_point start;
};

inline malsbench_problem malsbench_connect() {
    set_func(std::atoi(std::getenv("FUNCTION")));
    set_data_dir(std::getenv("DATA"));
    const double half_width = std::atof(std::getenv("HALF_WIDTH"));
    std::vector<double> lower(1000, -half_width), upper(1000, half_width);
    eval_sol(upper.data());  // reads the data
    const long max_evals = std::atol(std::getenv("EVALUATIONS"));
    return {1000, 1, 0, max_evals, lower, upper, std::chrono::steady_clock::now()};
}

inline double malsbench_evaluate(malsbench_problem* problem, double* x) {
    if (problem->evaluations++ < problem->max_evals) return eval_sol(x);
    std::chrono::duration<double> time = std::chrono::steady_clock::now() - problem->start;
    std::printf("%g\n", time.count() / problem->max_evals);
    std::exit(0);
}
