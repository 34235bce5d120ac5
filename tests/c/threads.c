// Eight threads share what is const, and each gets the same result and its own errors.

#define _POSIX_C_SOURCE 200809L
#include <pthread.h>
#include <stdio.h>
#include <string.h>

#include "check.h"

enum { THREADS = 8, ROUNDS = 2 };

static pthread_barrier_t start;
static afx_recording *recording;
static afx_options *options;
static afx_result *reference;

static afx_result *extract(void) {
    afx_error error;
    afx_extractor *extractor;
    afx_result *result;
    OK(afx_extractor_new(options, &extractor, &error));
    OK(afx_extractor_run(extractor, recording, &result, &error));
    afx_extractor_free(extractor);
    return result;
}

static void *work(void *name) {
    afx_error error;
    afx_result *result = NULL;
    pthread_barrier_wait(&start);
    for (int round = 0; round < ROUNDS; round++) {
        afx_field ours, theirs;
        afx_result_free(result);
        result = extract();
        FAILS(afx_result_get(reference, name, &ours, &error), LIBAFX_ERROR_FIELD, name);
        OK(afx_result_get(result, "atrial", &ours, &error));
        OK(afx_result_get(reference, "atrial", &theirs, &error));
        CHECK(!memcmp(ours.numbers, theirs.numbers, theirs.rows * theirs.cols * sizeof(double)));
    }
    return result;
}

int main(void) {
    afx_error error;
    OK(afx_recording_read("ecg.hea", NULL, &recording, &error));
    OK(afx_options_new(LIBAFX_TASK_EXTRACT, &options, &error));
    reference = extract();

    pthread_t threads[THREADS];
    char names[THREADS][24];
    pthread_barrier_init(&start, NULL, THREADS);
    for (int k = 0; k < THREADS; k++) {
        snprintf(names[k], sizeof names[k], "thread %d", k);
        CHECK(!pthread_create(&threads[k], NULL, work, names[k]));
    }
    for (int k = 0; k < THREADS; k++) {
        void *result;
        CHECK(!pthread_join(threads[k], &result));
        afx_result_free(result);
    }
    pthread_barrier_destroy(&start);
    afx_result_free(reference);
    afx_options_free(options);
    afx_recording_free(recording);
    return 0;
}
