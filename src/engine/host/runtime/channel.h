// The messages between campaign and a worker: a count, then that many 64-bit words.
// `protocol.rs` is the other end.
#pragma once

#include <unistd.h>

#include <cerrno>
#include <cstdint>
#include <cstdio>
#include <cstring>
#include <string>
#include <vector>

namespace campaign {

using Word = std::uint64_t;
using Words = std::vector<Word>;

constexpr Word NEVER = ~Word{0};

// How one of our own processes ends. Any other status is the design's doing.
enum Exit : int { FINISHED = 90, REWIND, STALLED, TROUBLE };

inline int troubleStream = STDERR_FILENO;

// Trouble of the product or the machine, which must never look like an outcome.
[[noreturn]] inline void giveUp(const std::string& why) {
    dprintf(troubleStream, "%s\n", why.c_str());
    _exit(TROUBLE);
}

class Message {
public:
    Words words;

    Message& put(Word word) {
        words.push_back(word);
        return *this;
    }
    Message& put(const Words& list) {
        put(list.size());
        words.insert(words.end(), list.begin(), list.end());
        return *this;
    }
    Message& put(const std::string& text) {
        put(text.size());
        const size_t at = words.size();
        words.resize(at + (text.size() + 7) / 8);
        text.copy(reinterpret_cast<char*>(words.data() + at), text.size());
        return *this;
    }

    Word word() { return *take(1); }
    Words list() {
        const Word count = word();
        const Word* first = take(count);
        return Words(first, first + count);
    }
    std::string text() {
        const Word bytes = word();
        return std::string(reinterpret_cast<const char*>(take((bytes + 7) / 8)), bytes);
    }

private:
    size_t next = 0;

    const Word* take(Word count) {
        if (count > words.size() - next) giveUp("a message is too short");
        next += count;
        return words.data() + next - count;
    }
};

// Unbuffered, so that any process of the worker can take the next message.
class Channel {
public:
    Channel(int input, int output) : input(input), output(output) {}

    Message receive() const {
        Word count = 0;
        transfer(read, input, reinterpret_cast<char*>(&count), sizeof count);
        Message message;
        message.words.resize(count);
        transfer(read, input, reinterpret_cast<char*>(message.words.data()), count * sizeof(Word));
        return message;
    }

    void send(const Message& message) const {
        Message framed;
        framed.put(message.words);
        transfer(write, output, reinterpret_cast<char*>(framed.words.data()), framed.words.size() * sizeof(Word));
    }

private:
    int input, output;

    template <class Call>
    static void transfer(Call call, int descriptor, char* bytes, size_t size) {
        while (size > 0) {
            const ssize_t moved = call(descriptor, bytes, size);
            if (moved < 0 && errno == EINTR) continue;
            if (moved <= 0) _exit(TROUBLE);  // campaign has gone
            bytes += moved;
            size -= moved;
        }
    }
};

}  // namespace campaign
