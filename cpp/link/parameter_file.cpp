#include "link/parameter_file.hpp"

#include <algorithm>
#include <array>
#include <charconv>
#include <cstdlib>

#include "core/refusal.hpp"
#include "link/packet.hpp"

namespace stationkeep {
namespace {

constexpr std::string_view kSignature = "stationkeep-parameters";
constexpr std::string_view kFormat = "1";
constexpr int kLastApid = 2046;  // 2047 is the standard's idle packet.
constexpr std::int64_t kDeepestQueue = 4096;
constexpr std::size_t kLongestWord = 256;
constexpr int kMostTasks = 1000;

/// The words of one line. The first mistake in them is kept, and later words are then empty.
class Words {
 public:
  explicit Words(std::string_view line) : rest_(line.substr(0, line.find('#'))) {}

  [[nodiscard]] bool is_over() const {
    return rest_.find_first_not_of(kBlanks) == std::string_view::npos;
  }
  [[nodiscard]] const Refusal& mistake() const { return mistake_; }

  std::string text(const char* meaning) {
    if (is_over()) fail(std::string("the line ends before its ") + meaning);
    if (mistake_) return {};
    rest_.remove_prefix(rest_.find_first_not_of(kBlanks));
    const std::string_view word = rest_.substr(0, rest_.find_first_of(kBlanks));
    rest_.remove_prefix(word.size());
    if (word.size() > kLongestWord) fail(shown(std::string(word)) + " has over 256 characters");
    // The core would cut a name short at a NUL, and repeat the others to the terminal.
    if (std::ranges::any_of(word, [](unsigned char letter) { return letter < ' '; })) {
      fail(shown(std::string(word)) + " has a control character");
    }
    return std::string(word);
  }

  std::int64_t whole(const char* meaning) {
    const std::string word = text(meaning);
    std::int64_t value = 0;
    const char* const last = word.data() + word.size();
    const auto [end, error] = std::from_chars(word.data(), last, value);
    if (error != std::errc() || end != last) {
      fail(std::string("its ") + meaning + " must be a whole number, not " + shown(word));
    }
    return value;
  }

  double real() {
    const std::string word = text("value");
    char* end = nullptr;
    const double value = std::strtod(word.c_str(), &end);
    if (end != word.c_str() + word.size()) fail(shown(word) + " is not a number");
    return value;
  }

  void fail(const std::string& cause) {
    if (!mistake_) mistake_ = cause;
    rest_ = {};
  }

  /// Whether the line was read to its end without a mistake.
  bool finish() {
    if (!is_over()) fail("there is a word too many: " + shown(text("")));
    return !mistake_;
  }

  static std::string shown(std::string word) {
    constexpr std::size_t kLongest = 40;
    word.resize(std::min(word.size(), kLongest));
    std::ranges::replace_if(word, [](char letter) { return letter < ' ' || letter > '~'; }, '?');
    return in_quotes(word);
  }

 private:
  static constexpr std::string_view kBlanks = " \t\r";

  std::string_view rest_;
  Refusal mistake_;
};

int take_apid(Words& words, const std::vector<int>& taken) {
  const std::int64_t apid = words.whole("APID");
  if (apid < kFirstTopicApid || apid > kLastApid) words.fail("an APID must be from 16 to 2046");
  if (std::ranges::count(taken, apid) > 0) words.fail("this APID is used twice");
  return static_cast<int>(apid);
}

// Each reader returns what the core answered, or 0 if the line never reached it.

std::int64_t read_input(Words& words, LoadedCore& loaded) {
  loaded.input_apids.push_back(take_apid(words, loaded.input_apids));
  const std::string topic = words.text("topic");
  const std::string message = words.text("message");
  const std::int64_t size = words.whole("size");
  return words.finish() ? sk_add_input(loaded.core.get(), topic.c_str(), message.c_str(), size) : 0;
}

std::int64_t read_output(Words& words, LoadedCore& loaded) {
  loaded.output_apids.push_back(take_apid(words, loaded.output_apids));
  const std::string topic = words.text("topic");
  const std::int64_t depth = words.whole("depth");
  if (depth < 1 || depth > kDeepestQueue) words.fail("a depth must be from 1 to 4096");
  return words.finish() ? sk_add_output(loaded.core.get(), topic.c_str(), depth) : 0;
}

std::int64_t read_task(Words& words, LoadedCore& loaded) {
  if (++loaded.tasks > kMostTasks) words.fail("there are more than 1000 tasks");
  const std::string name = words.text("name");
  const std::string type = words.text("type");
  const std::int64_t period = words.whole("period");
  const std::int64_t offset = words.whole("offset");
  if (!words.finish()) return 0;
  return sk_add_task(loaded.core.get(), name.c_str(), type.c_str(), period, offset);
}

std::int64_t read_parameter(Words& words, LoadedCore& loaded) {
  const std::string task = words.text("task");
  const std::string name = words.text("name");
  std::vector<double> values;
  while (!words.is_over()) values.push_back(words.real());
  if (!words.finish()) return 0;
  return sk_set_parameter(loaded.core.get(), task.c_str(), name.c_str(), values.data(),
                          std::ssize(values));
}

std::int64_t read_connection(Words& words, LoadedCore& loaded) {
  const std::string task = words.text("task");
  const std::string port = words.text("port");
  const std::string topic = words.is_over() ? "" : words.text("topic");
  return words.finish() ? sk_connect(loaded.core.get(), task.c_str(), port.c_str(), topic.c_str())
                        : 0;
}

std::int64_t read_start(Words& words, LoadedCore& loaded) {
  loaded.start_ns = words.whole("time");
  return words.finish() ? sk_start(loaded.core.get(), loaded.start_ns) : 0;
}

Refusal read_line(Words& words, LoadedCore& loaded) {
  using Reader = std::int64_t (*)(Words&, LoadedCore&);
  constexpr std::array<std::pair<std::string_view, Reader>, 6> kReaders{{
      {"input", &read_input},
      {"output", &read_output},
      {"task", &read_task},
      {"parameter", &read_parameter},
      {"connect", &read_connection},
      {"start", &read_start},
  }};
  const std::string keyword = words.text("keyword");
  for (const auto& [known, read] : kReaders) {
    if (known != keyword) continue;
    if (read(words, loaded) < 0) return sk_error(loaded.core.get());
    return words.mistake();
  }
  return "unknown keyword " + Words::shown(keyword) +
         ". Choose from input, output, task, parameter, connect, start";
}

Refusal read_signature(Words& words) {
  if (words.text("signature") != kSignature) {
    return "this is not a parameter file in UTF-8. `sil parameters` writes one";
  }
  const std::string format = words.text("format");
  if (format == kFormat) return {};
  return "the format is " + Words::shown(format) + ", and this version reads 1";
}

Refusal check_whole(const LoadedCore& loaded) {
  sk_core* core = loaded.core.get();
  const std::int64_t period = sk_frame_period(core);
  if (period < 0) return "the file ends before its last line, `start`";
  if (period == 0) return "there is no task";
  for (std::int64_t output = 0; output < std::ssize(loaded.output_apids); ++output) {
    if (sk_message_size(core, output) > static_cast<std::int64_t>(kMaxData)) {
      return "an output's message is too large for a packet";
    }
  }
  return {};
}

}  // namespace

std::optional<FileProblem> load_parameter_file(std::string_view text, LoadedCore& loaded) {
  constexpr std::string_view kByteOrderMark = "\xEF\xBB\xBF";
  if (text.starts_with(kByteOrderMark)) text.remove_prefix(kByteOrderMark.size());
  loaded = {};
  loaded.core.reset(sk_create());
  bool is_signed = false;
  for (int line = 1; !text.empty(); ++line) {
    const std::size_t length = std::min(text.find_first_of("\r\n"), text.size());
    Words words(text.substr(0, length));
    text.remove_prefix(std::min(length + (text.substr(length, 2) == "\r\n" ? 2 : 1), text.size()));
    if (words.is_over()) continue;
    if (auto refusal = is_signed ? read_line(words, loaded) : read_signature(words)) {
      return FileProblem{line, *refusal};
    }
    is_signed = true;
  }
  if (auto refusal = check_whole(loaded)) return FileProblem{0, *refusal};
  return {};
}

}  // namespace stationkeep
