// Eight threads share what is const, and each gets the same result and its own errors.
// The library's own threads change no result.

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

// Two leads of the recording, four times over: long enough to be taken in windows.
static afx_recording *long_recording(void) {
    enum { LEADS = 2, LENGTH = 20000 };
    static double values[LEADS * LENGTH];
    afx_error error;
    afx_recording_view ecg;
    afx_recording *made;
    OK(afx_recording_get(recording, &ecg, &error));
    for (size_t k = 0; k < COUNT(values); k++)
        values[k] = ecg.samples[k / LENGTH * ecg.sample_count + k % ecg.sample_count];
    afx_samples samples = planar(values, LEADS, LENGTH);
    OK(afx_recording_new(&samples, ecg.fs_hz, ecg.leads, &made, &error));
    return made;
}

// Not for the main thread: Rust frees its record of a calling thread only when that thread ends.
static void *jobs_change_no_result(void *unused) {
#ifdef __MINGW64__
    // MinGW's sin and exp use the x87 unit. Its own threads set that to 64 bits; Windows starts
    // the library's at 53.
    const unsigned short as_windows = 0x27f;
    __asm__ volatile("fldcw %0" : : "m"(as_windows));
#endif
    afx_error error;
    const char *wrong[] = {"0", "-1", "1.5", "many"}, *jobs[] = {"1", "2"};
    for (size_t k = 0; k < COUNT(wrong); k++)
        FAILS(afx_options_set(options, "jobs", wrong[k], &error), LIBAFX_ERROR_OPTION, "1 or more");

    afx_recording *ecg = long_recording();
    afx_result *results[2];
    afx_field atrial[2], windows;
    for (size_t k = 0; k < 2; k++) {
        afx_job *job;
        OK(afx_options_set(options, "jobs", jobs[k], &error));
        OK(afx_job_extract(ecg, options, &job, &error));
        OK(afx_job_finish(job, &results[k], &error));
        afx_job_free(job);
        OK(afx_result_get(results[k], "atrial", &atrial[k], &error));
    }
    OK(afx_result_get(results[1], "windows.start_s", &windows, &error));
    CHECK(windows.cols > 2 && atrial[0].cols == atrial[1].cols);
    size_t size = atrial[0].rows * atrial[0].cols * sizeof(double);
    CHECK(!memcmp(atrial[0].numbers, atrial[1].numbers, size));
    afx_result_free(results[0]);
    afx_result_free(results[1]);
    afx_recording_free(ecg);
    return unused;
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
    CHECK(!pthread_create(threads, NULL, jobs_change_no_result, NULL));
    CHECK(!pthread_join(threads[0], NULL));
    afx_result_free(reference);
    afx_options_free(options);
    afx_recording_free(recording);
    return 0;
}
