// Times the organisers' CEC 2013 code on wholly new points. Usage: organisers DATA NUMBER COUNT
#include <chrono>
#include <cmath>
#include <cstdio>
#include <cstdlib>
#include <vector>

#include "eval_func.h"

int main(int, char** arguments) {
    set_func(std::atoi(arguments[2]));
    set_data_dir(arguments[1]);
    std::vector<double> x(1000);
    for (int i = 0; i < 1000; i++) x[i] = 4 * std::sin(i + 1.0);
    eval_sol(x.data());  // reads the data
    int count = std::atoi(arguments[3]);
    auto start = std::chrono::steady_clock::now();
    for (int k = 0; k < count; k++) eval_sol(x.data());
    std::chrono::duration<double> time = std::chrono::steady_clock::now() - start;
    std::printf("%g\n", time.count() / count);
}
