// Each part of libafx.hpp reaches its C function, and failures become exceptions.

#include <algorithm>
#include <cmath>
#include <cstdlib>
#include <fstream>
#include <iostream>
#include <libafx.hpp>

#define CHECK(...) check((__VA_ARGS__), #__VA_ARGS__, __LINE__)
#define THROWS(status, ...) CHECK(status_of([&] { __VA_ARGS__; }) == status)

namespace {

void check(bool holds, const char *text, int line) {
    if (holds) return;
    std::cerr << "wrapper.cpp:" << line << ": not so: " << text << '\n';
    std::exit(1);
}

template <class F> afx_status status_of(F body) try {
    body();
    return LIBAFX_OK;
} catch (const afx::Error &error) {
    return *error.what() ? error.status() : LIBAFX_OK;
}

template <class A, class B> bool same(const A &a, const B &b) {
    return !a.empty() && std::equal(a.begin(), a.end(), b.begin(), b.end());
}

template <class R, class = void> constexpr bool lends = false;
template <class R> constexpr bool lends<R, std::void_t<decltype(std::declval<R>().numbers(""))>> = true;
static_assert(lends<afx::Result &> && !lends<afx::Result>, "a temporary must give no view");
static_assert(std::is_nothrow_move_constructible_v<afx::Result>);
static_assert(!std::is_copy_constructible_v<afx::Result>);

void extraction(const afx::Recording &ecg) {
    const auto cli = afx::Result::load("cli.afx");
    const auto result = afx::extract(ecg.samples(), ecg.fs_hz(), ecg.leads());
    CHECK(same(result.numbers("atrial"), cli.numbers("atrial")));
    CHECK(same(result.matrix("atrial").row(result.positions("best_lead_index")[0]), cli.numbers("signal")));
    CHECK(same(afx::Extractor().atrial(ecg).values, cli.numbers("atrial")));
    CHECK(result.field_names() == cli.field_names());
    CHECK(afx::Extractor().summarize_file("ecg.hea").number("kurtosis") == cli.number("kurtosis"));

    const std::string last = afx::methods().texts("name").back();
    const auto beats = cli.positions("beats");
    afx::Options options;
    options.set("method", last).set("mains", 60).set_beats({beats.begin(), beats.end()});
    const auto other = afx::extract(ecg, options);
    const auto bytes = other.to_bytes();
    const auto kept = afx::Result::from_bytes(bytes.data(), bytes.size());
    const auto again = afx::extract(kept.recording(), kept.options());
    CHECK(again.text("method") == last && again.number("mains_hz") == 60);
    CHECK(same(again.numbers("atrial"), other.numbers("atrial")));
    CHECK(!afx::method_options(last).texts("name").empty() && afx::version() == cli.text("version"));
}

void layouts() {
    const std::int16_t counts[] = {1, 2, 3, 4, 5, 6};
    const afx::Recording pairs(afx::Samples::interleaved(counts, 2, 3, 0.5).part(1, 2), 100, {"i", "v1"});
    CHECK(same(pairs.samples().row(1), std::vector{2.0, 3.0}));
    CHECK(pairs.select({"V1"}).leads() == afx::Names{"V1"} && pairs.notes().empty());
    const float floats[] = {1, 2, 3, 4, 5, 6};
    const afx::Recording rows(afx::Samples::planar(floats, 2, 3).part(1, 2), 100);
    CHECK(same(rows.samples().row(1), std::vector{5.0, 6.0}));
}

std::vector<double> streamed(const afx::Recording &ecg, std::size_t chunk) {
    afx::Stream stream(ecg.leads(), ecg.fs_hz(), 6);
    std::vector<double> lead;
    for (std::size_t start = 0; start < ecg.sample_count(); start += chunk) {
        stream.push(afx::Samples(ecg.samples()).part(start, chunk));
        if (start + chunk == ecg.sample_count()) stream.flush();
        const auto atrial = stream.pull();
        lead.insert(lead.end(), atrial.row(6).begin(), atrial.row(6).end());
    }
    CHECK(lead.size() == ecg.sample_count() && stream.delay_samples() == 3000);
    CHECK(stream.pull_windows().texts("windows.verdict").size() > 1);
    CHECK(std::abs(stream.summary().number("dominant_frequency_hz") - 6) < 0.7);
    return lead;
}

void tools(const afx::Recording &ecg) {
    const auto made = afx::simulate(afx::SimulateOptions().set("duration", 4)).recording();
    CHECK(made.sample_count() == 2000);
    const auto signal = afx::extract(ecg, afx::Options().set("method", "maxvit")).apply_filter(ecg);
    const afx::Recording atrial(afx::Samples::planar(signal.data(), 1, signal.size()), ecg.fs_hz());
    CHECK(std::abs(afx::metrics(atrial).number("dominant_frequency_hz") - 6) < 0.7);
    CHECK(afx::clean(ecg).recording().leads() == ecg.leads());
    const auto found = afx::ica(ecg.samples(), afx::IcaOptions().set("sources", 3));
    CHECK(found.matrix("sources").rows == 3 && found.matrix("mixing").rows == 12);
    const auto two = afx::Recording::read("ecg.hea", afx::ReadOptions().set("leads", "II,V1"));
    afx::OnlineIca online(2, two.fs_hz());
    CHECK(online.process(two.samples()).cols == 5000);
    const auto learnt = online.state();
    CHECK(learnt.numbers("unmixing")[1] != 0);
    const auto files = afx::find_recordings(".");
    CHECK(std::count(files.begin(), files.end(), "./ecg.hea") == 1);
}

void jobs(const afx::Recording &ecg) {
    const auto whole = afx::extract(ecg);
    afx::Options options;
    THROWS(LIBAFX_ERROR_OPTION, options.set("jobs", 0));
    options.set("jobs", 2);
    auto job = afx::Job::extract(ecg, options);
    CHECK(job.step().done == ecg.sample_count());
    const auto stepped = job.finish();
    CHECK(same(stepped.numbers("atrial"), whole.numbers("atrial")));
    THROWS(LIBAFX_ERROR_ARGUMENT, job.step());

    afx::Job::extract_file("ecg.hea", {"cpp-atrial.csv"}).finish().report("cpp.html");
    CHECK(afx::Recording::read("cpp-atrial.csv").sample_count() == ecg.sample_count());
    std::string line;
    CHECK(std::getline(std::ifstream("cpp.html"), line) && line.find("html") != line.npos);
    CHECK(!whole.findings().texts("figures.value").empty());

    afx::BatchOptions batching;
    batching.set("jobs", 2);
    const auto table = afx::Job::batch({"ecg.hea", "cut.hea"}, "cpp.csv", {}, {}, batching).finish();
    CHECK(table.texts("verdict") == afx::Names{"good", ""});
    CHECK(table.texts("rhythm")[0] == whole.text("rhythm"));
}

void failures(const afx::Recording &ecg) {
    THROWS(LIBAFX_ERROR_FILE, afx::Recording::read("absent.hea"));
    THROWS(LIBAFX_ERROR_OPTION, afx::Options().set("method", "magic"));
    THROWS(LIBAFX_ERROR_ARGUMENT, afx::extract(ecg.samples(), 500, {"I"}));
    THROWS(LIBAFX_ERROR_ARGUMENT, afx::Samples(ecg.samples()).part(4999, 2));
    THROWS(LIBAFX_ERROR_SIGNAL, afx::extract(afx::Samples(ecg.samples()).part(0, 50), 500));
    auto list = afx::measures();
    THROWS(LIBAFX_ERROR_FIELD, list.numbers("name"));
    const auto moved = std::move(list);
    THROWS(LIBAFX_ERROR_ARGUMENT, list.texts("name"));
    CHECK(!moved.texts("name").empty());
}

} // namespace

int main() {
    const auto ecg = afx::Recording::read("ecg.hea");
    extraction(ecg);
    layouts();
    CHECK(same(streamed(ecg, 50), streamed(ecg, 2500)));
    tools(ecg);
    jobs(ecg);
    failures(ecg);
}
