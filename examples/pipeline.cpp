// A pipeline of three stages that counts the words of its standard input. One thread reads lines,
// several split them into words, and one counts those.
//
//   c++ -std=c++17 pipeline.cpp $(pkg-config --cflags --libs rbfs-queues) -pthread
#include <rbfs/channel.hpp>

#include <iostream>
#include <map>
#include <sstream>
#include <string>
#include <thread>
#include <vector>

using text_channel = rbfs::channel<std::string>;

static void split(const text_channel &lines, const text_channel &words) {
    auto in = lines.open(), out = words.open();
    while (std::optional<std::string> line = in.receive()) {
        std::istringstream stream(*line);
        for (std::string word; stream >> word;)
            out.send(word);
    }
}

static void count(const text_channel &words) {
    std::map<std::string, size_t> counts;
    auto in = words.open();
    while (std::optional<std::string> word = in.receive())
        counts[*word]++;
    for (const auto &[word, times] : counts)
        std::cout << word << ' ' << times << '\n';
}

int main() try {
    // The capacities keep a fast stage from running far ahead of a slow one.
    text_channel lines(256), words(4096);
    std::thread counter([&] { count(words); });
    std::vector<std::thread> splitters(3);
    for (std::thread &splitter : splitters)
        splitter = std::thread([&] { split(lines, words); });

    auto out = lines.open();
    for (std::string line; std::getline(std::cin, line);)
        out.send(line);

    // Each channel is closed once all its senders have ended. Its receivers then drain it and end.
    lines.close();
    for (std::thread &splitter : splitters)
        splitter.join();
    words.close();
    counter.join();
} catch (const std::exception &failure) {
    std::cerr << failure.what() << '\n';
    return 1;
}
