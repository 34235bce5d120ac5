// The mean over ECG files of the best of three extractions, in ms: call METHOD FILE...

#include <libafx.h>
#include <stdio.h>
#include <time.h>

static double now_ms(void) {
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return 1e3 * (double)time.tv_sec + 1e-6 * (double)time.tv_nsec;
}

// From the caller's own array, so the copy into a recording counts.
static afx_status extract(afx_extractor *extractor, const afx_recording_view *ecg,
                          afx_error *error) {
    afx_samples samples = {ecg->samples, LIBAFX_DOUBLE, ecg->lead_count, ecg->sample_count,
                           ecg->sample_count, 1, 1.0};
    afx_recording *recording = NULL;
    afx_result *result = NULL;
    afx_field atrial;
    if (!afx_recording_new(&samples, ecg->fs_hz, ecg->leads, &recording, error) &&
        !afx_extractor_run(extractor, recording, &result, error))
        afx_result_get(result, "atrial", &atrial, error);
    afx_result_free(result);
    afx_recording_free(recording);
    return error->status;
}

int main(int argc, char **argv) {
    if (argc < 3) return 2;
    afx_error error;
    afx_options *options = NULL;
    afx_extractor *extractor = NULL;
    int failed = afx_options_new(LIBAFX_TASK_EXTRACT, &options, &error) ||
                 afx_options_set(options, "method", argv[1], &error) ||
                 afx_extractor_new(options, &extractor, &error);
    double total = 0;
    for (int k = 2; k < argc && !failed; k++) {
        afx_recording *recording = NULL;
        afx_recording_view ecg;
        failed = afx_recording_read(argv[k], NULL, &recording, &error) ||
                 afx_recording_get(recording, &ecg, &error);
        double best = 1e300;
        for (int run = 0; run < 3 && !failed; run++) {
            double start = now_ms();
            failed = extract(extractor, &ecg, &error);
            double taken = now_ms() - start;
            if (taken < best) best = taken;
        }
        total += best;
        afx_recording_free(recording);
    }
    if (failed) fprintf(stderr, "error: %s\n", error.message);
    else printf("%.4f\n", total / (argc - 2));
    afx_extractor_free(extractor);
    afx_options_free(options);
    return failed;
}
