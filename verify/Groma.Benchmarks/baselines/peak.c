/* One core's floating-point operations a second, with LANES doubles a vector: a check of the benchmark's own figure.
 *
 *   cc -O3 -march=native -DLANES=4 peak.c -o peak */
#include <stdio.h>
#include <time.h>

typedef double lanes __attribute__((vector_size(8 * LANES)));

enum { SUMS = 12, ROUNDS = 100000000 };

int main(int count, char **words) {
    (void)words;
    double best = 0, total = 0;
    for (int trial = 0; trial < 5; trial++) {
        lanes half = (lanes){0} + 0.5 * count, sums[SUMS];
        for (int k = 0; k < SUMS; k++) sums[k] = half + (double)(k + trial);
        clock_t start = clock();
        for (long round = 0; round < ROUNDS; round++)
            for (int k = 0; k < SUMS; k++) sums[k] = sums[k] * half + half;
        for (int k = 0; k < SUMS; k++) total += sums[k][0];
        double rate = 2.0 * LANES * SUMS * ROUNDS * CLOCKS_PER_SEC / (double)(clock() - start);
        if (rate > best) best = rate;
    }
    printf("%.0f %g\n", best, total);
}
