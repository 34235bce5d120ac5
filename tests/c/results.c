// Each entry point, used as meant, gives the right answer.

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "check.h"

enum { LEADS = 12, LENGTH = 5000, VALUES = LEADS * LENGTH };

static afx_error error;
static afx_recording *recording;
static afx_recording_view ecg, truth;
static afx_result *reference;
static double buffer[VALUES];

static afx_field get(const afx_result *result, const char *name) {
    afx_field field;
    OK(afx_result_get(result, name, &field, &error));
    return field;
}

static int is_same(const afx_result *result, const double *atrial) {
    afx_field field = get(result, "atrial");
    return field.rows == LEADS && field.cols == LENGTH && !memcmp(field.numbers, atrial, sizeof buffer);
}

// Of the best lead with the simulation's truth.
static double accuracy(const afx_result *result) {
    size_t lead = get(result, "best_lead_index").positions[0];
    return correlation(get(result, "signal").numbers, truth.samples + lead * LENGTH, LENGTH);
}

static void every_layout_gives_the_same_signal(void) {
    // The file has whole microvolts or finer, so coarser types come close and no more.
    static float floats[VALUES];
    static int16_t counts[VALUES];
    for (size_t k = 0; k < VALUES; k++) {
        buffer[k] = ecg.samples[k % LEADS * LENGTH + k / LEADS];
        floats[k] = (float)(1000 * ecg.samples[k]);
        counts[k] = (int16_t)lround(buffer[k] / 0.00025);
    }
    counts[100 * LEADS] = INT16_MIN;
    afx_samples layouts[] = {{buffer, LIBAFX_DOUBLE, LEADS, LENGTH, 1, LEADS, 1},
                             {floats, LIBAFX_FLOAT, LEADS, LENGTH, LENGTH, 1, 0.001},
                             {counts, LIBAFX_INT16, LEADS, LENGTH, 1, LEADS, 0.00025}};
    const double *expected = get(reference, "atrial").numbers;
    for (size_t k = 0; k < COUNT(layouts); k++) {
        afx_result *result;
        OK(afx_extract(&layouts[k], ecg.fs_hz, ecg.leads, NULL, &result, &error));
        CHECK(k > 0 || is_same(result, expected));
        const double *atrial = get(result, "atrial").numbers;
        for (size_t t = 6 * LENGTH + 500; t < 7 * LENGTH; t++) CHECK(fabs(atrial[t] - expected[t]) < 0.01);
        CHECK(!isnan(atrial[100]) == (k < 2));
        afx_result_free(result);
    }
    CHECK(buffer[LEADS] == ecg.samples[1]);
}

static void every_method_finds_the_f_waves(void) {
    afx_result *methods;
    OK(afx_methods(&methods, &error));
    afx_field names = get(methods, "name");
    CHECK(names.cols > 1 && !strcmp(names.texts[0], get(reference, "method").texts[0]));
    for (size_t k = 0; k < names.cols; k++) {
        afx_options *options;
        afx_result *known, *result;
        OK(afx_options_new(LIBAFX_TASK_EXTRACT, &options, &error));
        OK(afx_options_set(options, "method", names.texts[k], &error));
        OK(afx_method_options(names.texts[k], &known, &error));
        afx_field name = get(known, "name"), value = get(known, "default");
        for (size_t j = 0; j < name.cols; j++)
            OK(afx_options_set(options, name.texts[j], value.texts[j], &error));
        afx_samples samples = planar(ecg.samples, LEADS, LENGTH);
        OK(afx_extract(&samples, ecg.fs_hz, ecg.leads, options, &result, &error));
        CHECK(!strcmp(get(result, "method").texts[0], names.texts[k]) && accuracy(result) > 0.6);
        afx_result_free(result);
        afx_result_free(known);
        afx_options_free(options);
    }
    afx_result_free(methods);
}

static void every_field_can_be_read(void) {
    afx_result *measures;
    OK(afx_measures(&measures, &error));
    afx_field names = get(measures, "name");
    for (size_t k = 0; k < names.cols; k++) CHECK(get(reference, names.texts[k]).dimensions == 0);
    afx_result_free(measures);
    for (size_t k = 0; k < afx_result_count(reference); k++) {
        afx_field field;
        OK(afx_result_at(reference, k, &field, &error));
        CHECK(!!field.numbers + !!field.positions + !!field.texts == 1);
        CHECK(get(reference, field.name).name == field.name);
        for (size_t j = 0; j < field.rows * field.cols; j++) {
            CHECK(!field.numbers || !isinf(field.numbers[j]));
            CHECK(!field.positions || field.positions[j] <= LENGTH);
            CHECK(!field.texts || strlen(field.texts[j]) > 0);
        }
    }
    double frequency;
    OK(afx_result_number(reference, "dominant_frequency_hz", &frequency, &error));
    CHECK(fabs(frequency - 6) < 0.6 && accuracy(reference) > 0.9);
}

static void a_saved_run_can_be_repeated(void) {
    const double *expected = get(reference, "atrial").numbers;
    afx_result *from_cli, *from_file, *from_bytes, *again;
    OK(afx_result_load("cli.afx", &from_cli, &error));
    OK(afx_result_save(reference, "c.afx", &error));
    OK(afx_result_load("c.afx", &from_file, &error));
    // Under valgrind the processor seems another, and so do the last bits.
    CHECK(correlation(get(from_cli, "atrial").numbers, expected, VALUES) > 0.9999);
    CHECK(is_same(from_file, expected) && !strcmp(get(from_cli, "version").texts[0], afx_version()));

    size_t size, written;
    OK(afx_result_to_bytes(from_file, NULL, 0, &size, &error));
    void *bytes = malloc(size);
    OK(afx_result_to_bytes(from_file, bytes, size, &written, &error));
    OK(afx_result_from_bytes(bytes, written, &from_bytes, &error));
    free(bytes);

    afx_options *options;
    afx_recording *input;
    afx_extractor *extractor;
    OK(afx_result_options(from_bytes, &options, &error));
    OK(afx_result_recording(from_bytes, &input, &error));
    afx_result_free(from_bytes);
    OK(afx_extractor_new(options, &extractor, &error));
    afx_options_free(options);
    OK(afx_extractor_atrial(extractor, input, buffer, VALUES, &error));
    OK(afx_extractor_summarize_file(extractor, "ecg.hea", NULL, &again, &error));
    afx_extractor_free(extractor);
    afx_recording_free(input);
    CHECK(is_same(again, expected) && is_same(again, buffer));
    afx_result_free(again);
    afx_result_free(from_file);
    afx_result_free(from_cli);
}

static void a_part_of_a_file_can_be_read(void) {
    afx_options *options;
    afx_recording *part, *lead;
    afx_recording_view view;
    OK(afx_options_new(LIBAFX_TASK_READ, &options, &error));
    OK(afx_options_set(options, "leads", "ii,v1", &error));
    OK(afx_options_set_number(options, "from", 2, &error));
    OK(afx_recording_read("ecg.hea", options, &part, &error));
    const char *wanted = "V1";
    OK(afx_recording_select(part, &wanted, 1, &lead, &error));
    OK(afx_recording_add_note(lead, "mind this", &error));
    OK(afx_recording_get(lead, &view, &error));
    CHECK(view.lead_count == 1 && view.sample_count == 4000 && !strcmp(view.notes[0], "mind this"));
    CHECK(!memcmp(view.samples, ecg.samples + 6 * LENGTH + 1000, 4000 * sizeof(double)));
    afx_recording_free(lead);
    afx_recording_free(part);
    afx_options_free(options);
}

// Fills `out` lead after lead, and gives the number of windows.
static size_t stream_in_chunks(size_t chunk, double *out) {
    afx_stream *stream;
    OK(afx_stream_new(LEADS, ecg.fs_hz, ecg.leads, 6, NULL, &stream, &error));
    CHECK(afx_stream_delay(stream) == 3000 && afx_stream_lead_count(stream) == LEADS);
    size_t received = 0, window_count = 0;
    for (size_t start = 0; start < LENGTH; start += chunk) {
        afx_samples samples = planar(ecg.samples + start, LEADS, LENGTH);
        samples.sample_count = start + chunk < LENGTH ? chunk : LENGTH - start;
        OK(afx_stream_push(stream, &samples, &error));
        if (start + chunk >= LENGTH) OK(afx_stream_flush(stream, &error));
        for (size_t count; afx_stream_available(stream); received += count) {
            double piece[1000];
            OK(afx_stream_pull(stream, piece, COUNT(piece), &count, &error));
            for (size_t k = 0; k < LEADS; k++)
                memcpy(out + k * LENGTH + received, piece + k * count, count * sizeof *piece);
        }
        CHECK(received + afx_stream_delay(stream) >= start + samples.sample_count);
        afx_result *finished;
        OK(afx_stream_pull_windows(stream, &finished, &error));
        window_count += get(finished, "windows.verdict").cols;
        afx_result_free(finished);
    }
    afx_result *summary;
    OK(afx_stream_summary(stream, &summary, &error));
    afx_stream_free(stream);
    CHECK(received == LENGTH && get(summary, "duration_s").numbers[0] == 10);
    afx_result_free(summary);
    return window_count;
}

static void a_stream_does_not_mind_its_chunks(void) {
    static double other[VALUES];
    size_t window_count = stream_in_chunks(137, buffer);
    CHECK(window_count > 1 && window_count == stream_in_chunks(LENGTH, other));
    CHECK(!memcmp(buffer, other, sizeof other));
    CHECK(correlation(buffer + 6 * LENGTH, truth.samples + 6 * LENGTH, LENGTH) > 0.7);
}

static double best_match(const double *sources, const double *source, size_t from) {
    double first = correlation(sources + from, source + from, LENGTH - from);
    return fmax(fabs(first), fabs(correlation(sources + LENGTH + from, source + from, LENGTH - from)));
}

static void both_icas_unmix(void) {
    static double peaks[2][LENGTH], mixed[2 * LENGTH];
    for (size_t t = 0; t < LENGTH; t++) {
        peaks[0][t] = pow(sin(0.31 * (double)t), 9), peaks[1][t] = pow(sin(0.173 * (double)t), 15);
        mixed[t] = peaks[0][t] + 0.6 * peaks[1][t];
        mixed[LENGTH + t] = 0.5 * peaks[0][t] - peaks[1][t];
    }
    afx_samples samples = planar(mixed, 2, LENGTH);
    afx_result *found;
    OK(afx_ica(&samples, NULL, &found, &error));
    CHECK(best_match(get(found, "sources").numbers, peaks[0], 0) > 0.99);
    afx_result_free(found);

    afx_online_ica *ica;
    OK(afx_online_ica_new(2, 500, NULL, &ica, &error));
    OK(afx_online_ica_process(ica, &samples, buffer, VALUES, &error));
    OK(afx_online_ica_process(ica, &samples, mixed, COUNT(mixed), &error));
    CHECK(best_match(mixed, peaks[0], 4000) > 0.97);
    OK(afx_online_ica_state(ica, &found, &error));
    CHECK(get(found, "unmixing").rows == 2);
    afx_result_free(found);
    afx_online_ica_free(ica);
}

static void a_filter_carries_over_and_its_signal_can_be_measured(void) {
    afx_options *options;
    afx_result *learnt, *measured;
    afx_recording *signal;
    afx_samples half = planar(ecg.samples, LEADS, LENGTH);
    half.sample_count = LENGTH / 2;
    OK(afx_options_new(LIBAFX_TASK_EXTRACT, &options, &error));
    OK(afx_options_set(options, "method", "maxvit", &error));
    OK(afx_extract(&half, ecg.fs_hz, ecg.leads, options, &learnt, &error));
    OK(afx_result_apply_filter(learnt, recording, buffer, LENGTH, &error));
    size_t lead = get(learnt, "best_lead_index").positions[0];
    CHECK(correlation(buffer + 2500, truth.samples + lead * LENGTH + 2500, 2500) > 0.8);

    afx_samples samples = planar(buffer, 1, LENGTH);
    OK(afx_recording_new(&samples, ecg.fs_hz, NULL, &signal, &error));
    OK(afx_metrics(signal, NULL, &measured, &error));
    CHECK(fabs(get(measured, "dominant_frequency_hz").numbers[0] - 6) < 0.6);
    afx_result_free(measured);
    afx_recording_free(signal);
    afx_result_free(learnt);
    afx_options_free(options);
}

static void the_simulation_is_the_program_s(void) {
    afx_options *options;
    afx_result *made;
    OK(afx_options_new(LIBAFX_TASK_SIMULATE, &options, &error));
    OK(afx_options_set_number(options, "seed", 3, &error));
    OK(afx_options_set(options, "sources", "1", &error));
    OK(afx_simulate(options, &made, &error));
    CHECK(correlation(get(made, "samples").numbers, ecg.samples, VALUES) > 0.9999);
    CHECK(correlation(get(made, "atrial").numbers, truth.samples, VALUES) > 0.9999);
    afx_result_free(made);
    afx_options_free(options);
}

static int exists(const char *path) {
    FILE *file = fopen(path, "rb");
    if (file) fclose(file);
    return file != NULL;
}

static afx_result *finished(afx_job *job) {
    afx_progress progress = {0, 1};
    afx_result *result, *again;
    while (progress.done < progress.total) OK(afx_job_step(job, &progress, &error));
    OK(afx_job_finish(job, &result, &error));
    FAILS(afx_job_step(job, &progress, &error), LIBAFX_ERROR_ARGUMENT, "finished");
    FAILS(afx_job_finish(job, &again, &error), LIBAFX_ERROR_ARGUMENT, "finished");
    afx_job_free(job);
    return result;
}

static void a_job_writes_its_files_at_the_end_or_never(void) {
    const char *outputs[] = {"c-job.csv", "c-job.mat"}, *input[] = {"ecg.hea"}, *none[] = {NULL};
    afx_job *job;
    afx_progress progress;
    OK(afx_job_extract_file("ecg.hea", outputs, 2, NULL, NULL, &job, &error));
    OK(afx_job_step(job, &progress, &error));
    afx_job_free(job);
    CHECK(progress.total == LENGTH && !exists(outputs[0]) && !exists(outputs[1]));

    OK(afx_job_extract_file("ecg.hea", outputs, 2, NULL, NULL, &job, &error));
    afx_result *result = finished(job), *findings;
    CHECK(is_same(result, get(reference, "atrial").numbers));
    CHECK(!remove(outputs[0]) && !remove(outputs[1]));
    OK(afx_result_report(result, "c.html", &error));
    FAILS(afx_result_report(result, "ecg.dat", &error), LIBAFX_ERROR_ARGUMENT, ".html");
    OK(afx_result_findings(result, &findings, &error));
    CHECK(get(findings, "figures.value").cols > 2);
    FAILS(afx_result_report(findings, "c.html", &error), LIBAFX_ERROR_ARGUMENT, "extraction");
    afx_result_free(findings);
    afx_result_free(result);

    OK(afx_job_extract(recording, NULL, &job, &error));
    result = finished(job);
    CHECK(is_same(result, get(reference, "atrial").numbers));
    afx_result_free(result);

    FAILS(afx_job_extract_file("ecg.hea", input, 1, NULL, NULL, &job, &error), LIBAFX_ERROR_FILE,
          "never replaced");
    FAILS(afx_job_extract_file("ecg.hea", none, 1, NULL, NULL, &job, &error), LIBAFX_ERROR_ARGUMENT,
          "NULL");
    FAILS(afx_job_step(NULL, &progress, &error), LIBAFX_ERROR_ARGUMENT, "NULL");
    afx_job_free(NULL);
}

static void a_cohort_has_a_row_for_each_record(void) {
    const char *paths[] = {"cut.hea", "ecg.hea"}, *name = "dominant_frequency_hz";
    afx_job *job;
    OK(afx_job_batch(paths, 2, "c-table.csv", NULL, NULL, NULL, &job, &error));
    afx_result *table = finished(job);
    CHECK(!remove("c-table.csv") && !exists("c-table.csv.partial"));
    CHECK(strstr(get(table, "error").texts[0], "truncated") && isnan(get(table, name).numbers[0]));
    CHECK(get(table, name).numbers[1] == get(reference, name).numbers[0]);
    CHECK(get(table, "converged").kind == LIBAFX_FLAGS);
    afx_result_free(table);
}

static void a_result_can_be_kept_as_plain_values(void) {
    size_t count = afx_result_count(reference), size;
    afx_field *fields = calloc(count, sizeof *fields);
    double *room = buffer;
    for (size_t k = 0; k < count; k++) {
        OK(afx_result_at(reference, k, &fields[k], &error));
        if (fields[k].kind != LIBAFX_POSITIONS) continue;
        fields[k].kind = LIBAFX_NUMBERS;
        fields[k].numbers = room;
        for (size_t t = 0; t < fields[k].cols; t++) *room++ = (double)fields[k].positions[t];
    }
    OK(afx_result_outline(reference, NULL, 0, &size, &error));
    void *outline = malloc(size);
    OK(afx_result_outline(reference, outline, size, &size, &error));
    afx_result *again;
    FAILS(afx_result_restore(recording, fields, 3, 0, outline, size, &again, &error),
          LIBAFX_ERROR_ARGUMENT, "not a valid result");
    OK(afx_result_restore(recording, fields, count, 0, outline, size, &again, &error));
    CHECK(is_same(again, get(reference, "atrial").numbers));
    CHECK(!strcmp(get(again, "rhythm").texts[0], get(reference, "rhythm").texts[0]));
    afx_result_free(again);
    free(outline);
    free(fields);
}

static void a_column_of_times_is_found(void) {
    memcpy(buffer, ecg.samples, sizeof buffer);
    for (size_t t = 0; t < LENGTH; t++) buffer[2 * LENGTH + t] = (double)t / 500;
    afx_samples table = planar(buffer, LEADS, LENGTH);
    afx_result *found;
    OK(afx_find_clock(&table, NAN, &found, &error));
    CHECK(get(found, "columns").cols == 1 && get(found, "columns").positions[0] == 2);
    CHECK(get(found, "fs_hz").numbers[0] == 500);
    afx_result_free(found);
    double gain;
    OK(afx_unit_gain("uV", &gain, &error));
    CHECK(gain == 0.001);
}

int main(void) {
    CHECK(afx_abi_version() == LIBAFX_ABI_VERSION);
    afx_recording *true_atrial;
    afx_extractor *extractor;
    OK(afx_recording_read("truth.csv", NULL, &true_atrial, &error));
    OK(afx_recording_get(true_atrial, &truth, &error));
    OK(afx_recording_read("ecg.hea", NULL, &recording, &error));
    OK(afx_recording_get(recording, &ecg, &error));
    CHECK(ecg.lead_count == LEADS && ecg.sample_count == LENGTH);
    OK(afx_extractor_new(NULL, &extractor, &error));
    OK(afx_extractor_run(extractor, recording, &reference, &error));
    afx_extractor_free(extractor);

    every_layout_gives_the_same_signal();
    every_method_finds_the_f_waves();
    every_field_can_be_read();
    a_saved_run_can_be_repeated();
    a_part_of_a_file_can_be_read();
    a_stream_does_not_mind_its_chunks();
    both_icas_unmix();
    a_filter_carries_over_and_its_signal_can_be_measured();
    the_simulation_is_the_program_s();
    a_job_writes_its_files_at_the_end_or_never();
    a_cohort_has_a_row_for_each_record();
    a_result_can_be_kept_as_plain_values();
    a_column_of_times_is_found();

    afx_recording_free(recording);
    afx_recording_free(true_atrial);
    OK(afx_result_save(reference, "c.afx", &error));
    afx_result_free(reference);
    return 0;
}
