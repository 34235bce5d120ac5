// Prints what afx finds in an ECG file, and writes its atrial activity.
//
//     export PKG_CONFIG_PATH=/where/afx/is/lib/pkgconfig
//     cc extract.c $(pkg-config --cflags --libs afx) -o extract
//     ./extract ecg.hea atrial.csv

#include <libafx.h>
#include <stdio.h>

#ifdef _WIN32
#include <stdlib.h>
#include <windows.h>
// After windows.h, which it needs.
#include <shellapi.h>
#ifdef _MSC_VER
#pragma comment(lib, "shell32")
#endif

// Windows gives main its arguments in the ANSI code page, and libafx takes UTF-8.
static char **utf8_arguments(int *count) {
    wchar_t **wide = CommandLineToArgvW(GetCommandLineW(), count);
    char **arguments = wide ? calloc((size_t)*count + 1, sizeof *arguments) : NULL;
    if (!arguments) abort();
    for (int k = 0; k < *count; k++) {
        int size = WideCharToMultiByte(CP_UTF8, 0, wide[k], -1, NULL, 0, NULL, NULL);
        if (!(arguments[k] = malloc((size_t)size))) abort();
        WideCharToMultiByte(CP_UTF8, 0, wide[k], -1, arguments[k], size, NULL, NULL);
    }
    LocalFree(wide);
    return arguments;
}
#endif

static afx_status print_each(const afx_result *result, const char *name, afx_error *error) {
    afx_field list;
    afx_status status = afx_result_get(result, name, &list, error);
    for (size_t k = 0; !status && k < list.cols; k++) printf("  %s\n", list.texts[k]);
    return status;
}

static afx_status print_summary(const afx_result *result, afx_error *error) {
    const char *verdict;
    double frequency;
    afx_field beats;
    if (afx_result_text(result, "verdict", &verdict, error) ||
        afx_result_number(result, "dominant_frequency_hz", &frequency, error) ||
        afx_result_get(result, "beats", &beats, error))
        return error->status;
    printf("dominant frequency: %.2f Hz\nbeats: %zu\nverdict: %s\n", frequency, beats.cols, verdict);
    if (print_each(result, "reasons", error)) return error->status;
    return print_each(result, "warnings", error);
}

static afx_status write_atrial(const afx_result *result, const afx_recording_view *ecg,
                               const char *path, afx_error *error) {
    afx_field atrial;
    if (afx_result_get(result, "atrial", &atrial, error)) return error->status;
    afx_samples samples = {.data = atrial.numbers,
                           .type = LIBAFX_DOUBLE,
                           .lead_count = atrial.rows,
                           .sample_count = atrial.cols,
                           .lead_stride = atrial.cols,
                           .sample_stride = 1,
                           .gain_mv = 1};
    afx_recording *output = NULL;
    if (!afx_recording_new(&samples, ecg->fs_hz, ecg->leads, &output, error))
        afx_recording_write(output, path, error);
    afx_recording_free(output);
    return error->status;
}

int main(int argc, char **argv) {
#ifdef _WIN32
    argv = utf8_arguments(&argc);
    SetConsoleOutputCP(CP_UTF8);
#endif
    if (argc < 2 || argc > 3) {
        fprintf(stderr, "usage: %s ECG [ATRIAL.csv]\n", argv[0]);
        return 2;
    }
    afx_error error;
    afx_recording *recording = NULL;
    afx_extractor *extractor = NULL;
    afx_result *result = NULL;
    afx_recording_view ecg;

    int failed = afx_recording_read(argv[1], NULL, &recording, &error) ||
                 afx_recording_get(recording, &ecg, &error) ||
                 afx_extractor_new(NULL, &extractor, &error) ||
                 afx_extractor_run(extractor, recording, &result, &error) ||
                 print_summary(result, &error) ||
                 (argc == 3 && write_atrial(result, &ecg, argv[2], &error));
    if (failed) fprintf(stderr, "error: %s\n", error.message);

    afx_result_free(result);
    afx_extractor_free(extractor);
    afx_recording_free(recording);
    return failed;
}
