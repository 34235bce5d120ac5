// Each wrong call gets its status and a message, and changes no output.

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "check.h"

#define REFUSED(call, word) FAILS(call, LIBAFX_ERROR_ARGUMENT, word)
#define NO_NULL(call) REFUSED(call, "NULL")

static afx_error error;

// Sound inputs.
static afx_recording *recording;
static afx_recording_view ecg;
static afx_samples samples;
static afx_options *options;
static afx_extractor *extractor;
static afx_result *result, *simulated;
static afx_stream *stream;
static afx_online_ica *ica;
static double buffer[12 * 5000];

// Outputs that nothing may write.
static struct {
    afx_options *options;
    afx_recording *recording;
    afx_extractor *extractor;
    afx_result *result;
    afx_stream *stream;
    afx_online_ica *ica;
    afx_recording_view view;
    afx_field field;
    const char *text;
    double number;
    size_t size;
} out, untouched;

static afx_status extract(afx_samples given) {
    return afx_extract(&given, ecg.fs_hz, NULL, NULL, &out.result, &error);
}

static void null_inputs(void) {
    NO_NULL(afx_method_options(NULL, &out.result, &error));
    NO_NULL(afx_options_set(NULL, "mains", "50", &error));
    NO_NULL(afx_options_set(options, NULL, "50", &error));
    NO_NULL(afx_options_set(options, "mains", NULL, &error));
    NO_NULL(afx_options_set_number(NULL, "mains", 50, &error));
    NO_NULL(afx_options_set_number(options, NULL, 50, &error));
    NO_NULL(afx_options_set_beats(NULL, NULL, 0, &error));
    NO_NULL(afx_options_set_beats(options, NULL, 3, &error));
    NO_NULL(afx_recording_new(NULL, 500, NULL, &out.recording, &error));
    NO_NULL(afx_recording_read(NULL, NULL, &out.recording, &error));
    NO_NULL(afx_recording_write(NULL, "x.csv", &error));
    NO_NULL(afx_recording_write(recording, NULL, &error));
    NO_NULL(afx_recording_select(NULL, ecg.leads, 1, &out.recording, &error));
    NO_NULL(afx_recording_select(recording, NULL, 1, &out.recording, &error));
    NO_NULL(afx_recording_add_note(NULL, "x", &error));
    NO_NULL(afx_recording_add_note(recording, NULL, &error));
    NO_NULL(afx_recording_get(NULL, &out.view, &error));
    NO_NULL(afx_find_recordings(NULL, &out.result, &error));
    NO_NULL(afx_count_records(NULL, NULL, &out.result, &error));
    NO_NULL(afx_extract(NULL, 500, NULL, NULL, &out.result, &error));
    NO_NULL(extract(planar(NULL, 12, 5000)));
    const char *no_names[12] = {"I"};
    NO_NULL(afx_extract(&samples, 500, no_names, NULL, &out.result, &error));
    NO_NULL(afx_extractor_run(NULL, recording, &out.result, &error));
    NO_NULL(afx_extractor_run(extractor, NULL, &out.result, &error));
    NO_NULL(afx_extractor_atrial(NULL, recording, buffer, COUNT(buffer), &error));
    NO_NULL(afx_extractor_atrial(extractor, NULL, buffer, COUNT(buffer), &error));
    NO_NULL(afx_extractor_summarize_file(NULL, "ecg.hea", NULL, &out.result, &error));
    NO_NULL(afx_extractor_summarize_file(extractor, NULL, NULL, &out.result, &error));
    NO_NULL(afx_result_get(NULL, "atrial", &out.field, &error));
    NO_NULL(afx_result_get(result, NULL, &out.field, &error));
    NO_NULL(afx_result_number(NULL, "fs_hz", &out.number, &error));
    NO_NULL(afx_result_text(NULL, "verdict", &out.text, &error));
    NO_NULL(afx_result_at(NULL, 0, &out.field, &error));
    NO_NULL(afx_result_recording(NULL, &out.recording, &error));
    NO_NULL(afx_result_options(NULL, &out.options, &error));
    NO_NULL(afx_result_save(NULL, "x.afx", &error));
    NO_NULL(afx_result_save(result, NULL, &error));
    NO_NULL(afx_result_load(NULL, &out.result, &error));
    NO_NULL(afx_result_to_bytes(NULL, NULL, 0, &out.size, &error));
    NO_NULL(afx_result_from_bytes(NULL, 9, &out.result, &error));
    NO_NULL(afx_stream_new(12, 500, no_names, 0, NULL, &out.stream, &error));
    NO_NULL(afx_stream_push(NULL, &samples, &error));
    NO_NULL(afx_stream_push(stream, NULL, &error));
    NO_NULL(afx_stream_flush(NULL, &error));
    NO_NULL(afx_stream_pull(NULL, buffer, 12, &out.size, &error));
    NO_NULL(afx_stream_pull_windows(NULL, &out.result, &error));
    NO_NULL(afx_stream_summary(NULL, &out.result, &error));
    NO_NULL(afx_metrics(NULL, NULL, &out.result, &error));
    NO_NULL(afx_result_apply_filter(NULL, recording, buffer, COUNT(buffer), &error));
    NO_NULL(afx_result_apply_filter(result, NULL, buffer, COUNT(buffer), &error));
    NO_NULL(afx_clean(NULL, &out.result, &error));
    NO_NULL(afx_ica(NULL, NULL, &out.result, &error));
    NO_NULL(afx_online_ica_process(NULL, &samples, buffer, COUNT(buffer), &error));
    NO_NULL(afx_online_ica_process(ica, NULL, buffer, COUNT(buffer), &error));
    NO_NULL(afx_online_ica_state(NULL, &out.result, &error));
    CHECK(afx_result_count(NULL) + afx_stream_available(NULL) == 0);
    CHECK(afx_stream_delay(NULL) + afx_stream_lead_count(NULL) == 0);
    afx_options_free(NULL), afx_recording_free(NULL), afx_extractor_free(NULL);
    afx_result_free(NULL), afx_stream_free(NULL), afx_online_ica_free(NULL);
}

static void null_outputs(void) {
    NO_NULL(afx_methods(NULL, &error));
    NO_NULL(afx_measures(NULL, &error));
    NO_NULL(afx_options_new(LIBAFX_TASK_READ, NULL, &error));
    NO_NULL(afx_recording_new(&samples, 500, NULL, NULL, &error));
    NO_NULL(afx_recording_get(recording, NULL, &error));
    NO_NULL(afx_extract(&samples, 500, NULL, NULL, NULL, &error));
    NO_NULL(afx_extractor_new(NULL, NULL, &error));
    NO_NULL(afx_extractor_atrial(extractor, recording, NULL, COUNT(buffer), &error));
    NO_NULL(afx_result_get(result, "atrial", NULL, &error));
    NO_NULL(afx_result_number(result, "fs_hz", NULL, &error));
    NO_NULL(afx_result_to_bytes(result, NULL, 9, &out.size, &error));
    NO_NULL(afx_result_to_bytes(result, NULL, 0, NULL, &error));
    NO_NULL(afx_stream_pull(stream, NULL, 12, &out.size, &error));
    NO_NULL(afx_stream_pull(stream, buffer, 12, NULL, &error));
    NO_NULL(afx_simulate(NULL, NULL, &error));
    NO_NULL(afx_online_ica_process(ica, &samples, NULL, COUNT(buffer), &error));
    CHECK(afx_methods(NULL, NULL) == LIBAFX_ERROR_ARGUMENT);
}

static void wrong_sizes(void) {
    FAILS(extract(planar(buffer, 0, 5000)), LIBAFX_ERROR_SIGNAL, "empty");
    FAILS(extract(planar(NULL, 12, 0)), LIBAFX_ERROR_SIGNAL, "empty");
    FAILS(extract(planar(buffer, SIZE_MAX, 0)), LIBAFX_ERROR_SIGNAL, "empty");
    FAILS(extract(planar(ecg.samples, 2, 100)), LIBAFX_ERROR_SIGNAL, "too short");
    FAILS(extract(planar(buffer, 12, 5000)), LIBAFX_ERROR_SIGNAL, "constant");
    REFUSED(extract(planar(buffer, SIZE_MAX, 2)), "overflows");
    REFUSED(extract(planar(buffer, 2, SIZE_MAX)), "overflows");
    REFUSED(extract(planar(buffer, 1, SIZE_MAX / 8 + 1)), "overflows");
    FAILS(extract(planar(buffer, 1, SIZE_MAX / 64)), LIBAFX_ERROR_MEMORY, "memory");
    size_t strides[][2] = {{0, 0}, {1, 1}, {0, 1}, {4999, 1}, {1, 11}, {SIZE_MAX, 1}, {1, SIZE_MAX}};
    for (size_t k = 0; k < COUNT(strides); k++) {
        afx_samples odd = samples;
        odd.lead_stride = strides[k][0], odd.sample_stride = strides[k][1];
        REFUSED(extract(odd), k < 5 ? "overlap" : "overflows");
    }
    afx_samples odd = samples;
    odd.data = (const char *)buffer + 1;
    REFUSED(extract(odd), "aligned");
    odd = planar(NULL, SIZE_MAX, 0);
    REFUSED(afx_stream_push(stream, &odd, &error), "leads");
    REFUSED(afx_online_ica_process(ica, &odd, buffer, COUNT(buffer), &error), "leads");
    FAILS(afx_ica(&odd, NULL, &out.result, &error), LIBAFX_ERROR_SIGNAL, "empty");
    odd = planar(ecg.samples, 5000, 12);
    REFUSED(afx_ica(&odd, NULL, &out.result, &error), "swapped");
    FAILS(extract(odd), LIBAFX_ERROR_SIGNAL, "swapped");
    REFUSED(afx_options_set_beats(options, &out.size, SIZE_MAX, &error), "overflows");
    REFUSED(afx_recording_select(recording, ecg.leads, SIZE_MAX, &out.recording, &error), "overflows");
    REFUSED(afx_result_from_bytes(buffer, SIZE_MAX, &out.result, &error), "overflows");
    REFUSED(afx_stream_new(0, 500, NULL, 0, NULL, &out.stream, &error), "leads");
    REFUSED(afx_stream_new(SIZE_MAX, 500, NULL, 0, NULL, &out.stream, &error), "leads");
    FAILS(afx_online_ica_new(SIZE_MAX, 500, NULL, &out.ica, &error), LIBAFX_ERROR_OPTION, "channels");
    FAILS(afx_result_at(result, SIZE_MAX, &out.field, &error), LIBAFX_ERROR_FIELD, "no field");
}

static void short_buffers(void) {
    // On the heap, where valgrind sees a write past the end.
    double *small = malloc(11 * sizeof *small);
    FAILS(afx_extractor_atrial(extractor, recording, small, 11, &error), LIBAFX_ERROR_BUFFER, "60000");
    FAILS(afx_online_ica_process(ica, &samples, small, 11, &error), LIBAFX_ERROR_BUFFER, "60000");
    FAILS(afx_stream_pull(stream, small, 11, &out.size, &error), LIBAFX_ERROR_BUFFER, "12");
    FAILS(afx_result_to_bytes(result, small, 88, &out.size, &error), LIBAFX_ERROR_BUFFER, "88");
    FAILS(afx_result_apply_filter(result, recording, small, 11, &error), LIBAFX_ERROR_BUFFER, "5000");
    free(small);

    // Two-byte letters, so that a message is cut in the middle of one or of the other.
    char name[4001] = "";
    for (size_t k = 0; k < 4000; k += 2) memcpy(name + k, "\xc3\xa9", 2);
    for (size_t k = 0; k < 2; k++) {
        if (k) memcpy(name, "x", 2), memmove(name + 1, name + 2, 3999);
        FAILS(afx_options_set(options, "method", name, &error), LIBAFX_ERROR_OPTION, "no method");
        CHECK(strlen(error.message) >= 1018 && error.message[strlen(error.message) - 1] == '\xa9');
    }
}

static void wrong_values(void) {
    int32_t constants[] = {0, -1, 99, INT32_MIN};
    for (size_t k = 0; k < COUNT(constants); k++) {
        afx_samples odd = samples;
        odd.type = constants[k];
        REFUSED(extract(odd), "not a sample type");
        REFUSED(afx_options_new(constants[k], &out.options, &error), "LIBAFX_TASK");
        CHECK(!strcmp(afx_status_name(constants[k]), k ? "unknown" : "ok"));
    }
    double numbers[] = {0, NAN, INFINITY};
    for (size_t k = 0; k < COUNT(numbers); k++) {
        afx_samples odd = samples;
        odd.gain_mv = numbers[k];
        REFUSED(extract(odd), "gain");
        REFUSED(afx_extract(&samples, numbers[k], NULL, NULL, &out.result, &error), "rate");
        CHECK(afx_stream_new(12, numbers[k], NULL, 0, NULL, &out.stream, NULL) != LIBAFX_OK);
        FAILS(afx_options_set_number(options, "mains", numbers[k], &error), LIBAFX_ERROR_OPTION, "50");
    }
    FAILS(afx_stream_new(12, 500, NULL, NAN, NULL, &out.stream, &error), LIBAFX_ERROR_OPTION, "delay");
    FAILS(afx_options_set(options, "colour", "red", &error), LIBAFX_ERROR_OPTION, "highpass-hz");
    REFUSED(afx_simulate(options, &out.result, &error), "LIBAFX_TASK_SIMULATE");
    REFUSED(afx_result_save(simulated, "x.afx", &error), "extraction");
    REFUSED(afx_result_options(simulated, &out.options, &error), "extraction");
    FAILS(afx_result_get(result, "colour", &out.field, &error), LIBAFX_ERROR_FIELD, "verdict");
    FAILS(afx_result_number(result, "atrial", &out.number, &error), LIBAFX_ERROR_FIELD, "single");
    FAILS(afx_result_text(result, "warnings", &out.text, &error), LIBAFX_ERROR_FIELD, "single");
    FAILS(afx_stream_summary(stream, &out.result, &error), LIBAFX_ERROR_SIGNAL, "");
    FAILS(afx_stream_flush(stream, &error), LIBAFX_ERROR_SIGNAL, "");
    REFUSED(afx_stream_push(stream, &samples, &error), "flushed");
}

static void wrong_text(void) {
    const char *odd = "\xff\xfe";
    afx_samples lead = planar(ecg.samples, 1, 5000);
    REFUSED(afx_options_set(options, odd, "1", &error), "UTF-8");
    REFUSED(afx_options_set(options, "method", odd, &error), "UTF-8");
    REFUSED(afx_method_options(odd, &out.result, &error), "UTF-8");
    REFUSED(afx_extract(&lead, 500, &odd, NULL, &out.result, &error), "UTF-8");
    REFUSED(afx_recording_add_note(recording, odd, &error), "UTF-8");
    REFUSED(afx_result_get(result, odd, &out.field, &error), "UTF-8");
    FAILS(afx_recording_read(odd, NULL, &out.recording, &error), LIBAFX_ERROR_FILE, "no such file");
}

static void wrong_files(void) {
    FAILS(afx_recording_read("cut.hea", NULL, &out.recording, &error), LIBAFX_ERROR_FORMAT, "truncated");
    FAILS(afx_recording_write(recording, "absent/x.csv", &error), LIBAFX_ERROR_FILE, "absent/x.csv");
    FAILS(afx_result_save(result, "absent/x.afx", &error), LIBAFX_ERROR_FILE, "absent/x.afx");
    FAILS(afx_result_load("absent.afx", &out.result, &error), LIBAFX_ERROR_FILE, "absent.afx");
    FAILS(afx_result_load("ecg.hea", &out.result, &error), LIBAFX_ERROR_FORMAT, "not a saved");
    FAILS(afx_result_from_bytes(NULL, 0, &out.result, &error), LIBAFX_ERROR_FORMAT, "empty");
    FAILS(afx_result_from_bytes("\x89" "AFX", 4, &out.result, &error), LIBAFX_ERROR_FORMAT, "truncated");
}

static void worded_remedies(void) {
    FAILS(afx_extract(&samples, 5, NULL, NULL, &out.result, &error), LIBAFX_ERROR_SIGNAL, "option 'fs'");
    OK(afx_set_wording(LIBAFX_WORDING_PYTHON, &error));
    FAILS(afx_set_wording(0, &error), LIBAFX_ERROR_ARGUMENT, "LIBAFX_WORDING");
    FAILS(afx_extract(&samples, 5, NULL, NULL, &out.result, &error), LIBAFX_ERROR_SIGNAL, "fs_hz=");
    OK(afx_set_wording(LIBAFX_WORDING_C, &error));
}

int main(void) {
    OK(afx_simulate(NULL, &simulated, &error));
    OK(afx_result_recording(simulated, &recording, &error));
    OK(afx_recording_get(recording, &ecg, &error));
    samples = planar(ecg.samples, ecg.lead_count, ecg.sample_count);
    OK(afx_options_new(LIBAFX_TASK_EXTRACT, &options, &error));
    OK(afx_extractor_new(options, &extractor, &error));
    OK(afx_extractor_run(extractor, recording, &result, &error));
    OK(afx_stream_new(12, 500, NULL, 0, NULL, &stream, &error));
    OK(afx_online_ica_new(12, 500, NULL, &ica, &error));

    null_inputs();
    null_outputs();
    wrong_sizes();
    short_buffers();
    wrong_values();
    wrong_text();
    wrong_files();
    worded_remedies();
    CHECK(!memcmp(&out, &untouched, sizeof out));

    afx_online_ica_free(ica);
    afx_stream_free(stream);
    afx_result_free(result);
    afx_result_free(simulated);
    afx_extractor_free(extractor);
    afx_options_free(options);
    afx_recording_free(recording);
    return 0;
}
