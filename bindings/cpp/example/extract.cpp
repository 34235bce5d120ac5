// Prints what afx finds in an ECG file, and writes its atrial activity: extract ECG [ATRIAL.csv]

#include <iostream>
#include <libafx.hpp>

int main(int argc, char **argv) try {
    if (argc < 2 || argc > 3) {
        std::cerr << "usage: " << argv[0] << " ECG [ATRIAL.csv]\n";
        return 2;
    }
    const auto ecg = afx::Recording::read(argv[1]);
    const auto result = afx::Extractor().run(ecg);

    std::cout << "dominant frequency: " << result.number("dominant_frequency_hz") << " Hz\n"
              << "beats: " << result.positions("beats").size() << '\n'
              << "verdict: " << result.text("verdict") << '\n';
    for (const char *list : {"reasons", "warnings"})
        for (const auto &line : result.texts(list)) std::cout << "  " << line << '\n';

    if (argc == 3) afx::Recording(result.matrix("atrial"), ecg.fs_hz(), ecg.leads()).write(argv[2]);
} catch (const afx::Error &error) {
    std::cerr << "error: " << error.what() << '\n';
    return 1;
}
