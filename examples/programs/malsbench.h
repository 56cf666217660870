/* The malsbench adapter for C and C++: version 1 of the protocol in docs/programs.md.
 *
 *     malsbench_problem problem = malsbench_connect();
 *     double error = malsbench_evaluate(&problem, x);
 *
 * Build your program as usual, or with -shared -fPIC. As a shared library it runs in malsbench's own
 * process, and is many times as fast, because it needs no pipes.
 *
 * The first call after the run has ended exits the program. Call it from one thread at a time.
 * It is under the MIT licence, so copy it into your project.
 */
#ifndef MALSBENCH_H
#define MALSBENCH_H

#include <math.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* What malsbench hands to a shared library. */
typedef struct {
    double (*evaluate)(const double *x, intptr_t dim, void *link); /* NaN if it was not evaluated */
    void *link;
    void (*at_exit)(void);
    long long dim, max_evals, seed;
    double *lower, *upper;
    int (*note_groups)(const double *numbers, long long count); /* 0 if they were refused */
    void (*score_rows)(const double *points, long long count, double *errors); /* or NULL */
} malsbench_direct;

typedef struct {
    long dim;
    long long max_evals;
    long seed;             /* from 1 to 2^31 - 2, and another one for each run */
    double *lower, *upper; /* dim numbers each */
    const char *name;      /* such as f4-d50-run3, for naming your own files */
    long long evaluations; /* so far */
    double best_error;     /* so far */
    FILE *requests, *replies;
    const malsbench_direct *direct; /* in place of the pipes, in a shared library */
} malsbench_problem;

static inline void malsbench_fail(const char *message) {
    fprintf(stderr, "%s\n", message);
    exit(1);
}

static inline void malsbench_read(malsbench_problem *problem, double *numbers, size_t count) {
    if (fread(numbers, sizeof(double), count, problem->replies) != count)
        malsbench_fail("malsbench has closed the connection.");
}

/* Opens the pipes, and reads the problem from them. */
static inline void malsbench_open_pipes(malsbench_problem *problem) {
    const char *requests = getenv("MALSBENCH_REQUESTS"), *replies = getenv("MALSBENCH_REPLIES");
    const double version = 1;
    double head[3];
    if (!requests || !replies)
        malsbench_fail("Start this program with: malsbench run --program NAME=COMMAND");
    problem->requests = fopen(requests, "wb");
    problem->replies = fopen(replies, "rb");
    if (!problem->requests || !problem->replies) malsbench_fail("Cannot open malsbench's pipes.");
    /* A point of up to 8000 variables then leaves in one piece. */
    setvbuf(problem->requests, (char *)malloc(1 << 16), _IOFBF, 1 << 16);
    fwrite(&version, sizeof(double), 1, problem->requests);
    fflush(problem->requests);
    malsbench_read(problem, head, 3);
    problem->dim = (long)head[0];
    problem->max_evals = (long long)head[1];
    problem->seed = (long)head[2];
    problem->lower = (double *)malloc(2 * (size_t)problem->dim * sizeof(double));
    if (!problem->lower) malsbench_fail("There is no memory for the bounds.");
    problem->upper = problem->lower + problem->dim;
    malsbench_read(problem, problem->lower, 2 * (size_t)problem->dim);
}

/* Takes the problem from malsbench's own memory, whose address is given as text. */
static inline void malsbench_link(malsbench_problem *problem, const char *address) {
    const malsbench_direct *direct = (const malsbench_direct *)(uintptr_t)strtoull(address, NULL, 10);
    problem->direct = direct;
    problem->dim = (long)direct->dim;
    problem->max_evals = direct->max_evals;
    problem->seed = (long)direct->seed;
    problem->lower = direct->lower;
    problem->upper = direct->upper;
    atexit(direct->at_exit);
}

/* Connects to malsbench, and learns the problem of this run. */
static inline malsbench_problem malsbench_connect(void) {
    const char *address = getenv("MALSBENCH_DIRECT");
    malsbench_problem problem;
    problem.requests = problem.replies = NULL;
    problem.direct = NULL;
    if (address)
        malsbench_link(&problem, address);
    else
        malsbench_open_pipes(&problem);
    problem.name = getenv("MALSBENCH_NAME");
    problem.evaluations = 0;
    problem.best_error = INFINITY;
    return problem;
}

/* Whether a number is NaN. Unlike isnan, this also works under -ffast-math. */
static inline int malsbench_is_nan(double number) {
    uint64_t bits;
    memcpy(&bits, &number, sizeof bits);
    return (bits << 1) > (UINT64_C(0x7FF) << 53);
}

/* Has up to `count` points evaluated, and returns how many the run still had room for. */
static inline size_t malsbench_request(malsbench_problem *problem, const double *points,
                                       size_t count, double *errors) {
    const malsbench_direct *direct = problem->direct;
    double announced = (double)count, evaluated;
    size_t i;
    if (direct) {
        if (direct->score_rows) direct->score_rows(points, (long long)count, errors);
        for (i = 0; i < count; i++) {
            const double *point = points + i * (size_t)direct->dim;
            if (!direct->score_rows) errors[i] = direct->evaluate(point, direct->dim, direct->link);
            if (malsbench_is_nan(errors[i])) break;
        }
        return i;
    }
    fwrite(&announced, sizeof(double), 1, problem->requests);
    fwrite(points, sizeof(double), count * (size_t)problem->dim, problem->requests);
    fflush(problem->requests);
    malsbench_read(problem, &evaluated, 1);
    malsbench_read(problem, errors, (size_t)evaluated);
    return (size_t)evaluated;
}

/* Evaluates `count` points, which lie one after the other, and fills in their errors. */
static inline void malsbench_evaluate_batch(malsbench_problem *problem, const double *points,
                                            size_t count, double *errors) {
    size_t i;
    if (count == 0) return;
    if (malsbench_request(problem, points, count, errors) < count) exit(0); /* the run is over */
    problem->evaluations += (long long)count;
    for (i = 0; i < count; i++)
        if (errors[i] < problem->best_error) problem->best_error = errors[i];
}

/* Returns the error at one point. */
static inline double malsbench_evaluate(malsbench_problem *problem, const double *x) {
    double error;
    malsbench_evaluate_batch(problem, x, 1, &error);
    return error;
}

/* Says which variables were found to interact. Group g has the next sizes[g] of the variables,
 * which count from 0. */
static inline void malsbench_note_groups(malsbench_problem *problem, const long *variables,
                                         const long *sizes, size_t groups) {
    size_t g, count = 2; /* the message starts with -1 and its length */
    long i;
    double *message;
    for (g = 0; g < groups; g++) count += 1 + (size_t)sizes[g];
    message = (double *)malloc(count * sizeof(double));
    if (!message) malsbench_fail("There is no memory for the groups.");
    message[0] = -1;
    message[1] = (double)(count - 2);
    for (g = 0, count = 2; g < groups; g++) {
        message[count++] = (double)sizes[g];
        for (i = 0; i < sizes[g]; i++) message[count++] = (double)*variables++;
    }
    if (problem->direct) {
        if (!problem->direct->note_groups(message + 2, (long long)count - 2)) exit(1);
    } else {
        fwrite(message, sizeof(double), count, problem->requests);
        fflush(problem->requests);
    }
    free(message);
}

#endif
