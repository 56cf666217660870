// Moves one variable at a time, and turns its step round and shrinks it after a failure.
//
//     g++ -std=c++17 -O3 -shared -fPIC search.cpp -o search.so
//     malsbench run --program 'mine=./search.so {shrink=0.5}' --dim 50
//
// Without -shared -fPIC it is an ordinary program, which gives the same results through pipes.
#include <algorithm>
#include <random>
#include <vector>

#include "malsbench.h"

int main(int count, char** arguments) {
    const double shrink = count > 1 ? std::atof(arguments[1]) : 0.5;
    malsbench_problem problem = malsbench_connect();
    std::minstd_rand random(problem.seed);
    std::vector<double> x(problem.dim), step(problem.dim);
    for (long i = 0; i < problem.dim; i++) {
        const double width = problem.upper[i] - problem.lower[i];
        const double offset = width * (random() / 2147483647.0);
        x[i] = problem.lower[i] + offset;
        step[i] = width / 4;
    }
    double best = malsbench_evaluate(&problem, x.data());
    while (true) {  // the adapter ends the program when the run is over
        for (long i = 0; i < problem.dim; i++) {
            const double before = x[i];
            x[i] = std::clamp(before + step[i], problem.lower[i], problem.upper[i]);
            const double error = malsbench_evaluate(&problem, x.data());
            if (error < best) {
                best = error;
            } else {
                x[i] = before;
                step[i] *= -shrink;
            }
        }
    }
}
