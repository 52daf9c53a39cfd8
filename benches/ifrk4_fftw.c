// The paper's integrating-factor RK4 step on FFTW: real transforms, measured plans, fused updates.
// Build: cc -O3 -march=native -fcx-limited-range ifrk4_fftw.c -lfftw3 -lm
// Usage: ifrk4_fftw N LENGTH TURNING DT STEPS PIN WISDOM < in > out
// It reads the periodic part of theta from s_a on, as N doubles. It writes the seconds spent stepping
// (planning is not timed) and then k. With PIN = 1, the value at s_a is put back to zero after each step.
#include <complex.h>
#include <fftw3.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

static int n;
static double slope, *k;
static double complex *derivative, *f;
static fftw_plan to_grid, to_modes;

// f = transform of -(theta_s)^3 / 2, from the modes of theta_s in `derivative`.
static void nonlinear(void) {
    fftw_execute(to_grid);
    for (int j = 0; j < n; j++) {
        double curvature = k[j] + slope;
        k[j] = -0.5 * curvature * curvature * curvature;
    }
    fftw_execute(to_modes);
}

// i xi v, without a complex product.
static inline double complex derive(double xi, double complex v) { return CMPLX(-xi * cimag(v), xi * creal(v)); }

int main(int argc, char **argv) {
    if (argc != 8) return fprintf(stderr, "usage: %s N LENGTH TURNING DT STEPS PIN WISDOM\n", argv[0]), 2;
    n = atoi(argv[1]);
    int steps = atoi(argv[5]), pin = atoi(argv[6]), m = n / 2 + 1;
    double length = atof(argv[2]), dt = atof(argv[4]);
    slope = atof(argv[3]) / length;

    k = fftw_alloc_real(n);
    derivative = fftw_alloc_complex(m);
    f = fftw_alloc_complex(m);
    double *restrict xi = fftw_alloc_real(m);
    double complex *restrict h = fftw_alloc_complex(m), *restrict e = fftw_alloc_complex(m),
                   *restrict sum = fftw_alloc_complex(m);
    fftw_import_wisdom_from_filename(argv[7]);
    to_grid = fftw_plan_dft_c2r_1d(n, derivative, k, FFTW_MEASURE);
    to_modes = fftw_plan_dft_r2c_1d(n, k, f, FFTW_MEASURE);
    fftw_export_wisdom_to_filename(argv[7]);

    if (fread(k, sizeof *k, n, stdin) != (size_t)n) return fprintf(stderr, "too few values\n"), 2;
    fftw_execute(to_modes);
    for (int j = 0; j < m; j++) {
        double wavenumber = j == n / 2 ? 0 : 2 * M_PI * j / length;
        xi[j] = wavenumber / n;
        e[j] = cexp(I * wavenumber * wavenumber * wavenumber * dt / 2);
        h[j] = f[j];
        derivative[j] = derive(xi[j], h[j]);
    }

    struct timespec began, ended;
    clock_gettime(CLOCK_MONOTONIC, &began);
    for (int step = 0; step < steps; step++) {
        nonlinear();
        for (int j = 0; j < m; j++) {
            double complex a = e[j] * f[j];
            h[j] *= e[j];
            sum[j] = h[j] + dt / 6 * a;
            derivative[j] = derive(xi[j], h[j] + dt / 2 * a);
        }
        nonlinear();
        for (int j = 0; j < m; j++) {
            sum[j] += dt / 3 * f[j];
            derivative[j] = derive(xi[j], h[j] + dt / 2 * f[j]);
        }
        nonlinear();
        for (int j = 0; j < m; j++) {
            sum[j] += dt / 3 * f[j];
            derivative[j] = derive(xi[j], e[j] * (h[j] + dt * f[j]));
        }
        nonlinear();
        for (int j = 0; j < m; j++) {
            h[j] = e[j] * sum[j] + dt / 6 * f[j];
            derivative[j] = derive(xi[j], h[j]);
        }
        if (pin) {
            // The first node's value is a sum of real parts, so the pin needs no transform.
            double excess = -creal(h[0] + h[m - 1]);
            for (int j = 0; j < m; j++) excess += 2 * creal(h[j]);
            for (int j = 0; j < m; j++) derivative[j] = derive(xi[j], h[j] -= excess / n);
        }
    }
    clock_gettime(CLOCK_MONOTONIC, &ended);
    double seconds = ended.tv_sec - began.tv_sec + 1e-9 * (ended.tv_nsec - began.tv_nsec);
    fftw_execute(to_grid);
    for (int j = 0; j < n; j++) k[j] += slope;
    fwrite(&seconds, sizeof seconds, 1, stdout);
    return fwrite(k, sizeof *k, n, stdout) != (size_t)n;
}
