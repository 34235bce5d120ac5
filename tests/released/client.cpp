// A program written against the released C++ header, which uses each of its names. It prints the
// fields and options that it finds in the C interface. Add calls to it, and change none.

#include <iostream>
#include <libafx.hpp>

using afx::Names;
using std::size_t;
using Text = std::string;

// The call compiles, and gives this type.
#define GIVES(call, ...) static_assert(std::is_same_v<decltype(call), __VA_ARGS__>, #call)

void views(const afx::Error &error, const afx::Span<double> &span, const afx::MatrixView &view,
           const afx::Matrix &matrix, const afx::Samples &samples, const float *floats,
           const std::int16_t *integers) {
    static_assert(std::is_same_v<Names, std::vector<Text>>);
    static_assert(std::is_base_of_v<std::runtime_error, afx::Error>);
    GIVES(afx::Error(LIBAFX_OK, Text()), afx::Error);
    GIVES(error.status(), afx_status);
    GIVES(afx::Span<double>(view.data, view.cols), afx::Span<double>);
    GIVES(span.data(), const double *);
    GIVES(span.begin(), const double *);
    GIVES(span.end(), const double *);
    GIVES(span.size(), size_t);
    GIVES(span.empty(), bool);
    GIVES(span[0], const double &);
    GIVES((afx::MatrixView{view.data, view.rows, view.cols}.row(0)), afx::Span<double>);
    GIVES((afx::Matrix{matrix.values, matrix.rows, matrix.cols}.values.data()), double *);
    GIVES(matrix.view(), afx::MatrixView);
    GIVES(matrix.row(0), afx::Span<double>);
    GIVES(afx::Samples::interleaved(floats, 1, 1), afx::Samples);
    GIVES(afx::Samples::interleaved(integers, 1, 1, 0.001), afx::Samples);
    GIVES(afx::Samples::planar(view.data, 1, 1), afx::Samples);
    GIVES(afx::Samples::planar(integers, 1, 1, 0.001), afx::Samples);
    GIVES(samples.part(0, 1), afx::Samples);
    GIVES(samples.get(), const afx_samples *);
    static_assert(std::is_convertible_v<afx_samples, afx::Samples>);
    static_assert(std::is_convertible_v<afx::MatrixView, afx::Samples>);
    static_assert(std::is_convertible_v<afx::Matrix, afx::Samples>);
}

void data(afx::Options &options, const afx::Recording &ecg, const afx::Result &result, Text name) {
    static_assert(std::is_same_v<afx::Options, afx::OptionsFor<LIBAFX_TASK_EXTRACT>>);
    GIVES(options.set(name, name), afx::Options &);
    GIVES(options.set(name, 1.0), afx::Options &);
    GIVES(options.set_beats({1, 2}), afx::Options &);
    GIVES(afx::Options(options.get()).get(), afx_options *);
    static_assert(std::is_constructible_v<afx::Recording, afx_recording *>);
    static_assert(std::is_constructible_v<afx::Result, afx_result *>);
    GIVES(afx::Recording(ecg.samples(), 500), afx::Recording);
    GIVES(afx::Recording(ecg.samples(), 500, Names()), afx::Recording);
    GIVES(afx::Recording::read(name), afx::Recording);
    GIVES(afx::Recording::read(name, afx::ReadOptions()), afx::Recording);
    GIVES(ecg.get(), const afx_recording *);
    GIVES(ecg.write(name), void);
    GIVES(ecg.select(Names()), afx::Recording);
    GIVES(ecg.samples(), afx::MatrixView);
    GIVES(ecg.lead_count(), size_t);
    GIVES(ecg.sample_count(), size_t);
    GIVES(ecg.fs_hz(), double);
    GIVES(ecg.leads(), Names);
    GIVES(ecg.notes(), Names);
    GIVES(afx::Result::of(afx_methods), afx::Result);
    GIVES(afx::Result::load(name), afx::Result);
    GIVES(afx::Result::from_bytes(name.data(), name.size()), afx::Result);
    GIVES(result.number(name), double);
    GIVES(result.text(name), Text);
    GIVES(result.texts(name), Names);
    GIVES(result.matrix(name), afx::MatrixView);
    GIVES(result.numbers(name), afx::Span<double>);
    GIVES(result.positions(name), afx::Span<size_t>);
    GIVES(result.field_names(), Names);
    GIVES(result.recording(), afx::Recording);
    GIVES(result.options(), afx::Options);
    GIVES(result.apply_filter(ecg), std::vector<double>);
    GIVES(result.save(name), void);
    GIVES(result.to_bytes(), std::vector<std::uint8_t>);
}

void engines(afx::Extractor &extractor, afx::Stream &stream, afx::OnlineIca &net,
             const afx::Recording &ecg, afx::Samples samples, const afx::Options &options) {
    GIVES(afx::Extractor(options).get(), afx_extractor *);
    GIVES(extractor.run(ecg), afx::Result);
    GIVES(extractor.atrial(ecg), afx::Matrix);
    GIVES(extractor.summarize_file(Text(), afx::ReadOptions()), afx::Result);
    GIVES(afx::Stream(Names(), 500, 5, options).get(), afx_stream *);
    GIVES(std::as_const(stream).delay_samples(), size_t);
    GIVES(std::as_const(stream).available(), size_t);
    GIVES(stream.pull(), afx::Matrix);
    GIVES(afx::OnlineIca(2, 500, afx::OnlineIcaOptions()).get(), afx_online_ica *);
    GIVES(net.process(samples), afx::Matrix);
    GIVES(std::as_const(net).state(), afx::Result);
    GIVES(afx::extract(samples, 500), afx::Result);
    GIVES(afx::extract(samples, 500, Names(), options), afx::Result);
    GIVES(afx::extract(ecg, options), afx::Result);
    GIVES(afx::metrics(ecg, options), afx::Result);
    GIVES(afx::ica(samples, afx::IcaOptions()), afx::Result);
    GIVES(afx::find_recordings(Text()), Names);
    GIVES(afx::version(), Text);
}

void show(const Text &call, const afx::Result &result) {
    const char *kinds[] = {"", "numbers", "flags", "positions", "texts"};
    const char *shapes[] = {"one of", "list of", "matrix of"};
    for (const Text &name : result.field_names()) {
        afx_field field;
        if (afx_result_get(result.get(), name.c_str(), &field, nullptr) == LIBAFX_OK)
            std::cout << "field " << call << " " << name << ": " << shapes[field.dimensions] << " "
                      << kinds[field.kind] << "\n";
    }
}

template <class Options> void show_settings(const Text &task, const Names &settings) {
    for (const Text &setting : settings) {
        const size_t sign = setting.find('=');
        Options().set(setting.substr(0, sign), setting.substr(sign + 1));
        std::cout << "option " << task << " " << setting << "\n";
    }
}

void show_options() {
    for (const Text &method : afx::methods().texts("name")) {
        const afx::Result options = afx::method_options(method);
        const Names names = options.texts("name"), defaults = options.texts("default");
        for (size_t k = 0; k < names.size(); k++) {
            afx::Options().set("method", method).set(names[k], defaults[k]);
            std::cout << "option " << method << " " << names[k] << "\n";
        }
    }
    show_settings<afx::Options>("extract", {"mains=50", "mains=60", "mains=auto", "mains=off"});
    show_settings<afx::ReadOptions>("read", {"fs=500", "unit=mV", "unit=uV", "unit=V", "leads=I,II",
                                             "variable=x", "from=1", "to=2"});
    show_settings<afx::SimulateOptions>(
        "simulate", {"duration=5", "fs=250", "seed=2", "rhythm=af", "rhythm=flutter", "rhythm=sinus",
                     "rhythm=paroxysmal", "conduction=2", "episode=30", "sources=2", "frequency=6",
                     "amplitude=0.05", "heart-rate=80", "ectopic=0.1", "noise=0.01", "wander=0.1",
                     "mains=50", "mains=off"});
    show_settings<afx::IcaOptions>(
        "ica", {"method=fastica", "method=com2", "sources=2", "max-iterations=9", "tolerance=0.001",
                "approach=symmetric", "approach=deflation", "nonlinearity=tanh", "nonlinearity=cube",
                "nonlinearity=gauss"});
    show_settings<afx::OnlineIcaOptions>(
        "online-ica", {"highpass-hz=1", "highpass-hz=off", "block=10", "first-layer=ica",
                       "first-layer=whitening", "first-layer=none", "first-layer-samples=500",
                       "rule=super-gaussian", "rule=sub-gaussian", "step=0.001", "step=auto"});
}

int main() {
    show_options();
    const afx::Result simulated = afx::simulate();
    const afx::Recording ecg = simulated.recording();
    const afx::Result result = afx::extract(ecg);
    ecg.write("ecg.hea");
    result.save("ecg.afx");
    afx::simulate(afx::SimulateOptions().set("duration", 45)).recording().write("long.hea");
    show("simulate", simulated);
    show("extract", result);
    show("extract-beats", afx::extract(ecg, afx::Options().set_beats({500, 900, 1400, 1800, 2300})));
    show("load", afx::Result::load("ecg.afx"));
    show("summarize-strip", afx::Extractor().summarize_file("ecg.hea"));
    show("summarize-long", afx::Extractor().summarize_file("long.hea"));
    show("metrics", afx::metrics(ecg));
    show("clean", afx::clean(ecg));
    show("ica", afx::ica(ecg.samples()));
    show("find-recordings", afx::Result::of(afx_find_recordings, "."));
    show("methods", afx::methods());
    show("method-options", afx::method_options("fastica"));
    show("measures", afx::measures());
    show("online-ica", afx::OnlineIca(2, 500).state());

    afx::Stream stream(ecg.leads(), ecg.fs_hz());
    stream.push(ecg.samples());
    stream.flush();
    show("stream-windows", stream.pull_windows());
    show("stream-summary", stream.summary());
}
