// fsw-node: the flight core as a program of its own.
#include <poll.h>
#include <sys/signalfd.h>

#include <array>
#include <cerrno>
#include <chrono>
#include <csignal>
#include <fstream>
#include <iostream>
#include <map>
#include <system_error>
#include <vector>

#include "node/line.hpp"

namespace stationkeep {
namespace {

constexpr int kBadInput = 2;
constexpr int kBrokeOff = 3;
constexpr std::size_t kLargestFile = 4'000'000;

constexpr const char* kUsage = R"(Usage: fsw-node FILE [OPTIONS]

  Run the flight core of a parameter file, which `sil parameters` writes, for a host such as
  `sil run --node ADDRESS`.

Options:
  --udp [HOST:]PORT   Listen here; by default 127.0.0.1:5800. Port 0 takes a free one.
  --peer HOST[:PORT]  Hear only this host. Without it, only the host that began the run.
  --serial DEVICE     Use a serial port, not UDP.
  --baud N            Its speed; by default 115200.
  --real-time         Run frames on the wall clock, not in lockstep with the host.
  --once              Exit after one run.
  --help              Show this message and exit.

Exit status: 0 stopped, 2 bad input, 3 the serial port vanished.
)";

/// Each option that was given, with its value. The file is under "".
using Options = std::map<std::string, std::string>;

Refusal read_options(const std::vector<std::string>& arguments, Options& options) {
  for (std::size_t at = 0; at < arguments.size(); ++at) {
    const std::string& argument = arguments[at];
    const std::string name = argument.substr(0, argument.find('='));
    if (name == "--udp" || name == "--peer" || name == "--serial" || name == "--baud") {
      if (name == argument && at + 1 == arguments.size()) return name + " needs a value";
      options[name] = name == argument ? arguments[++at] : argument.substr(name.size() + 1);
    } else if (argument == "--real-time" || argument == "--once" || argument == "--help") {
      options[argument];
    } else if (argument.starts_with('-')) {
      return "there is no option " + argument + ". See fsw-node --help";
    } else if (!options.emplace("", argument).second) {
      return "one parameter file is enough, and " + in_quotes(argument) + " is a second";
    }
  }
  const bool is_serial = options.contains("--serial");
  if (is_serial && (options.contains("--udp") || options.contains("--peer"))) {
    return "--serial does not go with --udp or --peer";
  }
  if (!is_serial && options.contains("--baud")) return "--baud needs --serial";
  if (options.contains("") || options.contains("--help")) return {};
  return "a parameter file is needed. See fsw-node --help";
}

Refusal read_file(const std::string& path, std::string& text) {
  std::ifstream file(path, std::ios::binary);
  text.resize(kLargestFile + 1);
  file.read(text.data(), std::ssize(text));
  if (!file.is_open() || file.bad()) {
    return path + ": cannot be read: " + std::generic_category().message(errno);
  }
  text.resize(static_cast<std::size_t>(file.gcount()));
  text.shrink_to_fit();
  return text.size() > kLargestFile ? Refusal(path + ": larger than the limit of 4 MB") : Refusal();
}

Refusal open_line(Options options, std::unique_ptr<Line>& line) {
  options.insert({{"--udp", "5800"}, {"--baud", "115200"}});
  if (options.contains("--serial"))
    return open_serial(options["--serial"], options["--baud"], line);
  return open_udp(options["--udp"], options["--peer"], line);
}

void report(const char* occasion, const Session::Counters& counters) {
  std::cout << occasion << " after " << counters.frames
            << " frames. Dropped packets: " << counters.bad_packets << " bad, "
            << counters.foreign_packets << " from other hosts, " << counters.unordered_packets
            << " out of order.\n"
            << std::flush;
}

/// A descriptor that becomes readable at Ctrl-C or SIGTERM.
int stop_signals() {
  sigset_t signals;
  sigemptyset(&signals);
  sigaddset(&signals, SIGINT);
  sigaddset(&signals, SIGTERM);
  pthread_sigmask(SIG_BLOCK, &signals, nullptr);
  static_cast<void>(std::signal(SIGPIPE, SIG_IGN));  // A closed log must not end the flight.
  return signalfd(-1, &signals, SFD_CLOEXEC);
}

int serve(Session& session, Line& line, bool is_once) {
  std::array<pollfd, 2> watched{{{line.descriptor(), POLLIN, 0}, {stop_signals(), POLLIN, 0}}};
  std::cout << "Listening on " << line.address() << '\n' << std::flush;
  while (watched[1].revents == 0) {
    constexpr std::int64_t kSecondNs = 1'000'000'000;
    // The kernel lets a wait run over by a thousandth of its length, so the last one is short.
    const std::int64_t until_ns = session.keep_time().value_or(kSecondNs);
    const std::int64_t wait_ns = until_ns > kSecondNs / 100 ? until_ns - until_ns / 100 : until_ns;
    const timespec wait{wait_ns / kSecondNs, wait_ns % kSecondNs};
    if (ppoll(watched.data(), watched.size(), &wait, nullptr) <= 0 || watched[0].revents == 0) {
      continue;
    }
    if (!line.fill(session)) {
      std::cerr << "fsw-node: " << line.address() << " is gone.\n";
      return kBrokeOff;
    }
    for (Bytes packet = line.next(); !packet.empty(); packet = line.next()) {
      const auto ended = session.receive(packet);
      if (ended) report("The run ended", *ended);
      if (ended && is_once) return 0;
    }
  }
  report("Stopped", session.counters());
  return 0;
}

std::int64_t read_steady_clock(void* /*context*/) {
  return std::chrono::nanoseconds(std::chrono::steady_clock::now().time_since_epoch()).count();
}

int refuse(const std::string& cause) {
  std::cerr << "fsw-node: " << cause << ".\n";
  return kBadInput;
}

int run(const std::vector<std::string>& arguments) {
  Options options;
  if (auto refusal = read_options(arguments, options)) return refuse(*refusal);
  if (options.contains("--help")) {
    std::cout << kUsage;
    return 0;
  }
  std::string text;
  if (auto refusal = read_file(options[""], text)) return refuse(*refusal);
  std::unique_ptr<Line> line;
  const auto send = [](void* context, Bytes packet) {
    (*static_cast<std::unique_ptr<Line>*>(context))->send(packet);
  };
  Session session(text, {send, options.contains("--real-time") ? &read_steady_clock : nullptr,
                         static_cast<void*>(&line)});
  if (const auto problem = session.load()) {
    const std::string place = problem->line > 0 ? ":" + std::to_string(problem->line) : "";
    return refuse(options[""] + place + ": " + problem->cause);
  }
  if (auto refusal = open_line(options, line)) return refuse(*refusal);
  return serve(session, *line, options.contains("--once"));
}

}  // namespace
}  // namespace stationkeep

int main(int count, char** arguments) {
  return stationkeep::run({arguments + 1, arguments + count});
}
