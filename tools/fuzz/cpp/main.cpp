// A seeded driver for the link's fuzz targets, which needs no libFuzzer and so works with g++.
#include <fcntl.h>
#include <unistd.h>

#include <charconv>
#include <csignal>
#include <fstream>
#include <iterator>
#include <string_view>
#include <tuple>

#include "mutation.hpp"

// A sanitizer's finding must end in SIGABRT, for the input to be saved.
extern "C" const char* __asan_default_options() {
  return "abort_on_error=1:max_allocation_size_mb=1024";
}
extern "C" const char* __ubsan_default_options() {
  return "abort_on_error=1:print_stacktrace=1";
}

namespace stationkeep::fuzz {
namespace {

constexpr unsigned kTimeoutS = 10;
constexpr const char* kUsage =
    "Usage: stationkeep_fuzz TARGET [--cases N] [--seed N] [--also SEED_FILE] [--replay FILE]\n"
    "Targets: packet, slip, session, parameter_file";

// A signal handler can reach nothing else, and must not allocate.
Input current_input;
std::string failure_path;
std::string failure_advice;

void save_and_exit(int /*signal*/) {
  const int file = open(failure_path.c_str(), O_WRONLY | O_CREAT | O_TRUNC, 0644);
  if (write(file, current_input.data(), current_input.size()) >= 0) {
    std::ignore = write(STDERR_FILENO, failure_advice.data(), failure_advice.size());
  }
  _exit(1);
}

[[noreturn]] void refuse(const std::string& cause) {
  std::fprintf(stderr, "%s\n", cause.c_str());
  std::exit(2);
}

Input read_file(const std::string& path) {
  std::ifstream file(path, std::ios::binary);
  if (!file) refuse(path + ": cannot be read.");
  return {std::istreambuf_iterator<char>(file), {}};
}

std::uint64_t count_of(const std::string& word) {
  std::uint64_t count = 0;
  const auto [end, error] = std::from_chars(word.data(), word.data() + word.size(), count);
  if (error != std::errc() || *end != '\0') refuse('"' + word + "\" is not a whole number.");
  return count;
}

const Target& target_named(std::string_view name) {
  for (const Target* known :
       {&kPacketTarget, &kSlipTarget, &kSessionTarget, &kParameterFileTarget}) {
    if (name == known->name) return *known;
  }
  refuse(kUsage);
}

bool is_taken(const Target& target, const Input& input) {
  current_input = input;
  // Without a string's spare capacity, so that ASan sees a read of one byte too many.
  const std::vector<std::uint8_t> exact(input.begin(), input.end());
  alarm(kTimeoutS);
  const int answer = target.check(exact.data(), exact.size());
  alarm(0);
  return answer == kTaken;
}

void campaign(const Target& target, const std::vector<Input>& seeds, std::uint64_t cases,
              std::uint64_t seed) {
  for (const Input& input : seeds) require(is_taken(target, input), "every seed is sound");
  Mutator mutator(seed);
  unsigned long taken = 0;
  for (std::uint64_t done = 0; done < cases; ++done) {
    Input input = mutator.mutant(seeds);
    if (target.repair != nullptr && mutator.below(2) == 0) input = target.repair(input);
    if (is_taken(target, input)) ++taken;
  }
  std::printf("%s: the parser took %lu of %lu cases\n", target.name, taken,
              static_cast<unsigned long>(cases));
}

void run(const std::vector<std::string>& words) {
  if (words.size() % 2 != 0) refuse(kUsage);
  const Target& target = target_named(words[1]);
  std::vector<Input> seeds = target.seeds();
  std::uint64_t cases = 10'000;
  std::uint64_t seed = 1;
  for (std::size_t at = 2; at < words.size(); at += 2) {
    const std::string& value = words[at + 1];
    if (words[at] == "--cases") {
      cases = count_of(value);
    } else if (words[at] == "--seed") {
      seed = count_of(value);
    } else if (words[at] == "--also") {
      seeds.push_back(read_file(value));
    } else if (words[at] == "--replay") {
      std::puts(is_taken(target, read_file(value)) ? "Taken, no defect." : "Refused, no defect.");
      return;
    } else {
      refuse(kUsage);
    }
  }
  failure_path = words[1] + "-" + std::to_string(seed) + ".fuzz";
  failure_advice = "Repeat it with: " + words[0] + " " + words[1] + " --replay " + failure_path;
  failure_advice += '\n';
  for (const int signal : {SIGABRT, SIGALRM}) std::signal(signal, &save_and_exit);
  campaign(target, seeds, cases, seed);
}

}  // namespace
}  // namespace stationkeep::fuzz

int main(int count, char** words) {
  stationkeep::fuzz::run({words, words + count});
}
