// Loads, calls and unloads the library that is named, also on threads that end after the unloading.

#include <dlfcn.h>
#include <pthread.h>
#include <string.h>

#include "check.h"

// A pointer named like the function, of the type that the header gives it.
#define FIND(function)                                                                             \
    __typeof__(function) *function;                                                                \
    CHECK((*(void **)&function = dlsym(library, #function)) != NULL)

#pragma GCC diagnostic ignored "-Wshadow"

// The library's own threads must have ended by the time it is unloaded.
static void *unload_after_two_jobs(void *path) {
    void *library = dlopen(path, RTLD_NOW | RTLD_LOCAL);
    CHECK(library != NULL);
    FIND(afx_recording_read);
    FIND(afx_recording_get);
    FIND(afx_recording_free);
    FIND(afx_options_new);
    FIND(afx_options_set);
    FIND(afx_options_free);
    FIND(afx_extract);
    FIND(afx_result_free);

    afx_error error;
    afx_recording *recording;
    afx_recording_view ecg;
    afx_options *options;
    afx_result *result;
    OK(afx_recording_read("ecg.hea", NULL, &recording, &error));
    OK(afx_recording_get(recording, &ecg, &error));
    OK(afx_options_new(LIBAFX_TASK_EXTRACT, &options, &error));
    OK(afx_options_set(options, "jobs", "2", &error));
    // Four leads end to end, as one that is long enough to be taken in windows.
    afx_samples samples = planar(ecg.samples, 1, 4 * ecg.sample_count);
    OK(afx_extract(&samples, ecg.fs_hz, NULL, options, &result, &error));
    afx_result_free(result);
    afx_options_free(options);
    afx_recording_free(recording);
    CHECK(!dlclose(library));
    return NULL;
}

static void *load_call_unload(void *path) {
    void *library = dlopen(path, RTLD_NOW | RTLD_LOCAL);
    CHECK(library != NULL);
    FIND(afx_extractor_new);
    FIND(afx_extractor_summarize_file);
    FIND(afx_extractor_free);
    FIND(afx_result_text);
    FIND(afx_result_free);

    afx_error error;
    afx_extractor *extractor;
    afx_result *result;
    const char *verdict;
    OK(afx_extractor_new(NULL, &extractor, &error));
    OK(afx_extractor_summarize_file(extractor, "ecg.hea", NULL, &result, &error));
    OK(afx_result_text(result, "verdict", &verdict, &error));
    CHECK(!strcmp(verdict, "good"));
    afx_result_free(result);
    afx_extractor_free(extractor);
    CHECK(!dlclose(library));
    return NULL;
}

int main(int argc, char **argv) {
    CHECK(argc == 2);
    pthread_t thread;
    CHECK(!pthread_create(&thread, NULL, unload_after_two_jobs, argv[1]));
    CHECK(!pthread_join(thread, NULL));
    for (int round = 0; round < 3; round++) {
        CHECK(!pthread_create(&thread, NULL, load_call_unload, argv[1]));
        CHECK(!pthread_join(thread, NULL));
    }
    for (int round = 0; round < 3; round++) load_call_unload(argv[1]);
    return 0;
}
