#include <fcntl.h>
#include <poll.h>
#include <termios.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <system_error>
#include <utility>

#include "link/slip.hpp"
#include "node/line.hpp"

namespace stationkeep {
namespace {

constexpr std::array<std::pair<std::string_view, speed_t>, 11> kSpeeds{{
    {"9600", B9600},
    {"19200", B19200},
    {"38400", B38400},
    {"57600", B57600},
    {"115200", B115200},
    {"230400", B230400},
    {"460800", B460800},
    {"921600", B921600},
    {"1000000", B1000000},
    {"2000000", B2000000},
    {"3000000", B3000000},
}};

class SerialLine final : public Line {
 public:
  SerialLine(int descriptor, std::string address)
      : Line(descriptor), address_(std::move(address)) {}

  [[nodiscard]] std::string address() const override { return address_; }

  bool fill(Session& /*session*/) override {
    const ssize_t size = read(descriptor(), chunk_.data(), chunk_.size());
    if (size > 0) waiting_ = std::span(chunk_).first(static_cast<std::size_t>(size));
    return size > 0 || (size < 0 && (errno == EAGAIN || errno == EINTR));
  }

  Bytes next() override {
    Bytes frame;
    for (; frame.empty() && !waiting_.empty(); waiting_ = waiting_.subspan(1)) {
      frame = decoder_.take(waiting_.front());
    }
    return frame;
  }

  void send(Bytes packet) override {
    constexpr int kTimeoutMs = 2000;  // Enough for the longest packet at the lowest speed.
    pollfd room{descriptor(), POLLOUT, 0};
    for (Bytes rest = encoder_.encode(packet); !rest.empty() && poll(&room, 1, kTimeoutMs) > 0;) {
      const ssize_t written = write(descriptor(), rest.data(), rest.size());
      if (written <= 0) return;
      rest = rest.subspan(static_cast<std::size_t>(written));
    }
  }

 private:
  std::string address_;
  SlipEncoder encoder_;
  SlipDecoder decoder_;
  std::array<std::byte, 4096> chunk_{};
  Bytes waiting_;
};

}  // namespace

Line::~Line() {
  if (descriptor_ >= 0) close(descriptor_);
}

Refusal open_serial(const std::string& device, const std::string& baud,
                    std::unique_ptr<Line>& line) {
  const auto* speed = std::ranges::find(kSpeeds, baud, &decltype(kSpeeds)::value_type::first);
  if (speed == kSpeeds.end()) {
    std::string choices;
    for (const auto& known : kSpeeds) choices += " " + std::string(known.first);
    return "--baud " + baud + ": choose from" + choices;
  }
  const int descriptor = open(device.c_str(), O_RDWR | O_NOCTTY | O_NONBLOCK | O_CLOEXEC);
  if (descriptor < 0)
    return device + ": cannot be opened: " + std::generic_category().message(errno);
  line = std::make_unique<SerialLine>(descriptor, device + "@" + baud);
  termios settings{};
  if (tcgetattr(descriptor, &settings) != 0) return device + ": this is not a serial port";
  cfmakeraw(&settings);
  settings.c_cflag = (settings.c_cflag | CLOCAL | CREAD) & ~static_cast<tcflag_t>(CSTOPB | CRTSCTS);
  settings.c_iflag &= ~static_cast<tcflag_t>(IXOFF);
  cfsetspeed(&settings, speed->second);
  if (tcsetattr(descriptor, TCSANOW, &settings) == 0) return {};
  return device + ": cannot be set up: " + std::generic_category().message(errno);
}

}  // namespace stationkeep
