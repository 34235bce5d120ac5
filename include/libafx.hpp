// libafx for C++17: handles that free themselves, views, and exceptions. Licence: MIT OR Apache-2.0.
// The units, fields and rules on threads are those of libafx.h; const members may be shared.
// A view lasts as long as the object that it came from, so a temporary gives none.

#ifndef LIBAFX_HPP
#define LIBAFX_HPP

#include <cstddef>
#include <cstdint>
#include <memory>
#include <stdexcept>
#include <string>
#include <type_traits>
#include <utility>
#include <vector>

#include "libafx.h"

namespace afx {

using Names = std::vector<std::string>;

// Thrown by whatever fails. what() names the cause and the remedy.
class Error : public std::runtime_error {
  public:
    Error(afx_status status, const std::string &message) : runtime_error(message), status_(status) {}
    afx_status status() const noexcept { return status_; }

  private:
    afx_status status_;
};

// Values that belong to someone else.
template <class T> class Span {
  public:
    Span(const T *data, std::size_t size) noexcept : data_(data), size_(size) {}
    const T *data() const noexcept { return data_; }
    std::size_t size() const noexcept { return size_; }
    bool empty() const noexcept { return size_ == 0; }
    const T *begin() const noexcept { return data_; }
    const T *end() const noexcept { return data_ + size_; }
    const T &operator[](std::size_t k) const noexcept { return data_[k]; }

  private:
    const T *data_;
    std::size_t size_;
};

// The same, row after row.
struct MatrixView {
    const double *data;
    std::size_t rows, cols;

    Span<double> row(std::size_t k) const noexcept { return {data + k * cols, cols}; }
};

// Signals that own their values, one row per lead or source.
struct Matrix {
    std::vector<double> values;
    std::size_t rows = 0, cols = 0;

    MatrixView view() const & noexcept { return {values.data(), rows, cols}; }
    MatrixView view() const && = delete;
    Span<double> row(std::size_t k) const & noexcept { return view().row(k); }
    Span<double> row(std::size_t) const && = delete;
};

// A view of the caller's samples: double, float or int16_t, with the millivolts in one unit.
class Samples {
  public:
    template <class T>
    static Samples interleaved(const T *data, std::size_t leads, std::size_t length,
                               double gain_mv = 1) {
        return afx_samples{data, type<T>(), leads, length, 1, leads, gain_mv};
    }
    template <class T>
    static Samples planar(const T *data, std::size_t leads, std::size_t length, double gain_mv = 1) {
        return afx_samples{data, type<T>(), leads, length, length, 1, gain_mv};
    }
    Samples(const afx_samples &samples) noexcept : samples_(samples) {}
    Samples(MatrixView mv) : Samples(planar(mv.data, mv.rows, mv.cols)) {}
    Samples(const Matrix &mv) : Samples(mv.view()) {}

    // `length` samples of each lead, from `start`.
    Samples part(std::size_t start, std::size_t length) const {
        if (start > samples_.sample_count || length > samples_.sample_count - start)
            throw Error(LIBAFX_ERROR_ARGUMENT, "the part lies outside the samples");
        const int32_t t = samples_.type;
        const std::size_t bytes = t == LIBAFX_DOUBLE ? 8 : t == LIBAFX_FLOAT ? 4 : 2;
        afx_samples cut = samples_;
        if (length) cut.data = static_cast<const char *>(cut.data) + start * cut.sample_stride * bytes;
        cut.sample_count = length;
        return cut;
    }
    const afx_samples *get() const noexcept { return &samples_; }

  private:
    template <class T> static constexpr int32_t type() {
        constexpr bool is_double = std::is_same_v<T, double>, is_float = std::is_same_v<T, float>;
        static_assert(is_double || is_float || std::is_same_v<T, std::int16_t>,
                      "samples are double, float or int16_t");
        return is_double ? LIBAFX_DOUBLE : is_float ? LIBAFX_FLOAT : LIBAFX_INT16;
    }
    afx_samples samples_;
};

namespace detail {

template <class F, class... Inputs> void call(F function, Inputs... inputs) {
    afx_error error;
    if (function(inputs..., &error) != LIBAFX_OK) throw Error(error.status, error.message);
}

// For a function whose last argument before the error is its output.
template <class Out, class F, class... Inputs> Out fetch(F function, Inputs... inputs) {
    Out out{};
    call(function, inputs..., &out);
    return out;
}

template <class T, void (*Free)(T *)> class Handle {
  public:
    // Takes over a handle of the C interface.
    explicit Handle(T *handle) noexcept : handle_(handle) {}
    T *get() noexcept { return handle_.get(); }
    const T *get() const noexcept { return handle_.get(); }

  private:
    struct Deleter {
        void operator()(T *handle) const noexcept { Free(handle); }
    };
    std::unique_ptr<T, Deleter> handle_;
};

// Names as C takes them: NULL if there are none.
class NameList {
  public:
    NameList(const Names &names, std::size_t count) {
        if (!names.empty() && names.size() != count)
            throw Error(LIBAFX_ERROR_ARGUMENT, std::to_string(names.size()) +
                                                   " lead names were given for " +
                                                   std::to_string(count) + " leads");
        for (const auto &name : names) pointers_.push_back(name.c_str());
    }
    const char *const *get() const noexcept { return pointers_.empty() ? nullptr : pointers_.data(); }

  private:
    std::vector<const char *> pointers_;
};

// Has a function fill a buffer of this size.
template <class F, class... Inputs>
Matrix filled(std::size_t rows, std::size_t cols, F function, Inputs... inputs) {
    Matrix out{std::vector<double>(rows * cols), rows, cols};
    call(function, inputs..., out.values.data(), out.values.size());
    return out;
}

} // namespace detail

// The options of one task; each task has its own type, so they cannot be mixed up.
template <int32_t Task> class OptionsFor : public detail::Handle<afx_options, afx_options_free> {
  public:
    using Handle::Handle;
    OptionsFor() : Handle(detail::fetch<afx_options *>(afx_options_new, Task)) {}

    OptionsFor &set(const std::string &name, const std::string &value) {
        detail::call(afx_options_set, get(), name.c_str(), value.c_str());
        return *this;
    }
    OptionsFor &set(const std::string &name, double value) {
        detail::call(afx_options_set_number, get(), name.c_str(), value);
        return *this;
    }
    OptionsFor &set_beats(const std::vector<std::size_t> &beats) {
        static_assert(Task == LIBAFX_TASK_EXTRACT, "only an extraction takes beats");
        const std::size_t none = 0;
        detail::call(afx_options_set_beats, get(), beats.empty() ? &none : beats.data(), beats.size());
        return *this;
    }
};
using Options = OptionsFor<LIBAFX_TASK_EXTRACT>;
using ReadOptions = OptionsFor<LIBAFX_TASK_READ>;
using SimulateOptions = OptionsFor<LIBAFX_TASK_SIMULATE>;
using IcaOptions = OptionsFor<LIBAFX_TASK_ICA>;
using OnlineIcaOptions = OptionsFor<LIBAFX_TASK_ONLINE_ICA>;
using BatchOptions = OptionsFor<LIBAFX_TASK_BATCH>;

// An ECG in millivolts, with its rate and lead names.
class Recording : public detail::Handle<afx_recording, afx_recording_free> {
  public:
    using Handle::Handle;
    Recording(Samples samples, double fs_hz, const Names &leads = {})
        : Handle(detail::fetch<afx_recording *>(
              afx_recording_new, samples.get(), fs_hz,
              detail::NameList(leads, samples.get()->lead_count).get())) {}

    static Recording read(const std::string &path, const ReadOptions &options = {}) {
        return Recording(
            detail::fetch<afx_recording *>(afx_recording_read, path.c_str(), options.get()));
    }
    void write(const std::string &path) const {
        detail::call(afx_recording_write, get(), path.c_str());
    }
    Recording select(const Names &leads) const {
        const detail::NameList list(leads, leads.size());
        return Recording(
            detail::fetch<afx_recording *>(afx_recording_select, get(), list.get(), leads.size()));
    }

    MatrixView samples() const & { return {view().samples, lead_count(), sample_count()}; }
    MatrixView samples() const && = delete;
    std::size_t lead_count() const { return view().lead_count; }
    std::size_t sample_count() const { return view().sample_count; }
    double fs_hz() const { return view().fs_hz; }
    Names leads() const { return {view().leads, view().leads + lead_count()}; }
    Names notes() const { return {view().notes, view().notes + view().note_count}; }

  private:
    afx_recording_view view() const {
        return detail::fetch<afx_recording_view>(afx_recording_get, get());
    }
};

// What a call computed, by the names of its fields.
class Result : public detail::Handle<afx_result, afx_result_free> {
  public:
    using Handle::Handle;

    // Calls a C function that makes a result.
    template <class F, class... Inputs> static Result of(F function, Inputs... inputs) {
        return Result(detail::fetch<afx_result *>(function, inputs...));
    }
    static Result load(const std::string &path) { return of(afx_result_load, path.c_str()); }
    static Result from_bytes(const void *bytes, std::size_t size) {
        return of(afx_result_from_bytes, bytes, size);
    }

    double number(const std::string &name) const {
        return detail::fetch<double>(afx_result_number, get(), name.c_str());
    }
    std::string text(const std::string &name) const {
        return detail::fetch<const char *>(afx_result_text, get(), name.c_str());
    }
    Names texts(const std::string &name) const {
        const auto found = field(name, &afx_field::texts);
        return {found.texts, found.texts + found.cols};
    }
    MatrixView matrix(const std::string &name) const & {
        const auto found = field(name, &afx_field::numbers);
        return {found.numbers, found.rows, found.cols};
    }
    Span<double> numbers(const std::string &name) const & {
        const auto all = matrix(name);
        return {all.data, all.rows * all.cols};
    }
    Span<std::size_t> positions(const std::string &name) const & {
        const auto found = field(name, &afx_field::positions);
        return {found.positions, found.cols};
    }
    MatrixView matrix(const std::string &) const && = delete;
    Span<double> numbers(const std::string &) const && = delete;
    Span<std::size_t> positions(const std::string &) const && = delete;

    Names field_names() const {
        Names names;
        for (std::size_t k = 0; k < afx_result_count(get()); k++)
            names.emplace_back(detail::fetch<afx_field>(afx_result_at, get(), k).name);
        return names;
    }
    Recording recording() const {
        return Recording(detail::fetch<afx_recording *>(afx_result_recording, get()));
    }
    Options options() const {
        return Options(detail::fetch<afx_options *>(afx_result_options, get()));
    }
    // The signal of new samples, by the spatial filter that was learnt here.
    std::vector<double> apply_filter(const Recording &ecg) const {
        return detail::filled(1, ecg.sample_count(), afx_result_apply_filter, get(), ecg.get()).values;
    }
    void save(const std::string &path) const { detail::call(afx_result_save, get(), path.c_str()); }
    // One self-contained .html page.
    void report(const std::string &path) const {
        detail::call(afx_result_report, get(), path.c_str());
    }
    // The meaning of the verdict, and the key figures in words.
    Result findings() const { return of(afx_result_findings, get()); }
    std::vector<std::uint8_t> to_bytes() const {
        std::vector<std::uint8_t> bytes(
            detail::fetch<std::size_t>(afx_result_to_bytes, get(), nullptr, std::size_t{0}));
        detail::fetch<std::size_t>(afx_result_to_bytes, get(), bytes.data(), bytes.size());
        return bytes;
    }

  private:
    template <class T> afx_field field(const std::string &name, T afx_field::*values) const {
        const auto found = detail::fetch<afx_field>(afx_result_get, get(), name.c_str());
        if (!(found.*values)) throw Error(LIBAFX_ERROR_FIELD, name + " is a field of another kind");
        return found;
    }
};

// One method with its options, which keeps its plans from one recording to the next.
class Extractor : public detail::Handle<afx_extractor, afx_extractor_free> {
  public:
    explicit Extractor(const Options &options = {})
        : Handle(detail::fetch<afx_extractor *>(afx_extractor_new, options.get())) {}

    Result run(const Recording &ecg) { return Result::of(afx_extractor_run, get(), ecg.get()); }
    // Quicker, but without a verdict.
    Matrix atrial(const Recording &ecg) {
        return detail::filled(ecg.lead_count(), ecg.sample_count(), afx_extractor_atrial, get(),
                              ecg.get());
    }
    // The figures of a file of any length, without holding its samples.
    Result summarize_file(const std::string &path, const ReadOptions &options = {}) {
        return Result::of(afx_extractor_summarize_file, get(), path.c_str(), options.get());
    }
};

// Long work in steps. Destroying it stops it.
class Job : public detail::Handle<afx_job, afx_job_free> {
  public:
    using Handle::Handle;

    static Job extract(const Recording &ecg, const Options &options = {}) {
        return Job(detail::fetch<afx_job *>(afx_job_extract, ecg.get(), options.get()));
    }
    // From a file of any length to .csv, .hea, .mat and .html files, in constant memory.
    static Job extract_file(const std::string &path, const Names &outputs,
                            const ReadOptions &reading = {}, const Options &options = {}) {
        const detail::NameList list(outputs, outputs.size());
        return Job(detail::fetch<afx_job *>(afx_job_extract_file, path.c_str(), list.get(),
                                            outputs.size(), reading.get(), options.get()));
    }
    // The CSV table of files and folders. Its result has a field for each column.
    static Job batch(const Names &paths, const std::string &table, const ReadOptions &reading = {},
                     const Options &options = {}, const BatchOptions &batching = {}) {
        const detail::NameList list(paths, paths.size());
        return Job(detail::fetch<afx_job *>(afx_job_batch, list.get(), paths.size(), table.c_str(),
                                            reading.get(), options.get(), batching.get()));
    }

    afx_progress step() { return detail::fetch<afx_progress>(afx_job_step, get()); }
    // Takes the steps that are left.
    Result finish() { return Result::of(afx_job_finish, get()); }
};

// Extracts from an ECG that arrives in chunks. A delay of 0 is the default one.
class Stream : public detail::Handle<afx_stream, afx_stream_free> {
  public:
    Stream(const Names &leads, double fs_hz, double delay_s = 0, const Options &options = {})
        : Handle(detail::fetch<afx_stream *>(afx_stream_new, leads.size(), fs_hz,
                                             detail::NameList(leads, leads.size()).get(), delay_s,
                                             options.get())) {}

    std::size_t delay_samples() const noexcept { return afx_stream_delay(get()); }
    std::size_t available() const noexcept { return afx_stream_available(get()); }
    void push(Samples chunk) { detail::call(afx_stream_push, get(), chunk.get()); }
    void flush() { detail::call(afx_stream_flush, get()); }
    // All the atrial samples that are ready.
    Matrix pull() {
        const std::size_t rows = afx_stream_lead_count(get()), cols = available();
        Matrix out{std::vector<double>(rows * cols), rows, cols};
        if (cols) detail::fetch<std::size_t>(afx_stream_pull, get(), out.values.data(), rows * cols);
        return out;
    }
    Result pull_windows() { return Result::of(afx_stream_pull_windows, get()); }
    Result summary() { return Result::of(afx_stream_summary, get()); }
};

// An ICA that learns as the samples arrive.
class OnlineIca : public detail::Handle<afx_online_ica, afx_online_ica_free> {
  public:
    OnlineIca(std::size_t channels, double fs_hz, const OnlineIcaOptions &options = {})
        : Handle(detail::fetch<afx_online_ica *>(afx_online_ica_new, channels, fs_hz, options.get())) {}

    Matrix process(Samples chunk) {
        return detail::filled(chunk.get()->lead_count, chunk.get()->sample_count,
                              afx_online_ica_process, get(), chunk.get());
    }
    Result state() const { return Result::of(afx_online_ica_state, get()); }
};

inline Result extract(Samples samples, double fs_hz, const Names &leads = {},
                      const Options &options = {}) {
    const detail::NameList list(leads, samples.get()->lead_count);
    return Result::of(afx_extract, samples.get(), fs_hz, list.get(), options.get());
}
inline Result extract(const Recording &ecg, const Options &options = {}) {
    return Extractor(options).run(ecg);
}
inline Result simulate(const SimulateOptions &options = {}) {
    return Result::of(afx_simulate, options.get());
}
inline Result metrics(const Recording &atrial, const Options &options = {}) {
    return Result::of(afx_metrics, atrial.get(), options.get());
}
inline Result clean(const Recording &ecg) { return Result::of(afx_clean, ecg.get()); }
inline Result ica(Samples samples, const IcaOptions &options = {}) {
    return Result::of(afx_ica, samples.get(), options.get());
}
inline Names find_recordings(const std::string &folder) {
    return Result::of(afx_find_recordings, folder.c_str()).texts("files");
}
inline Result methods() { return Result::of(afx_methods); }
inline Result method_options(const std::string &method) {
    return Result::of(afx_method_options, method.c_str());
}
inline Result measures() { return Result::of(afx_measures); }
inline std::string version() { return afx_version(); }

} // namespace afx

#endif
