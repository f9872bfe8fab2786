#include <arpa/inet.h>
#include <netdb.h>
#include <netinet/in.h>
#include <sys/socket.h>

#include <array>
#include <cerrno>
#include <charconv>
#include <cstring>
#include <optional>
#include <system_error>
#include <utility>

#include "node/line.hpp"

namespace stationkeep {
namespace {

sockaddr* as_generic(sockaddr_in& address) {
  return reinterpret_cast<sockaddr*>(&address);
}

/// A port of 0 in `pattern` stands for any.
bool matches(const sockaddr_in& pattern, const sockaddr_in& sender) {
  return pattern.sin_addr.s_addr == sender.sin_addr.s_addr &&
         (pattern.sin_port == 0 || pattern.sin_port == sender.sin_port);
}

Refusal resolve(const std::string& host, std::string_view port, sockaddr_in& address) {
  std::uint16_t number = 0;
  const auto [end, error] = std::from_chars(port.data(), port.data() + port.size(), number);
  if (error != std::errc() || end != port.data() + port.size()) {
    return "the port must be a number up to 65535, not " + in_quotes(port);
  }
  addrinfo wanted{};
  wanted.ai_family = AF_INET;
  addrinfo* found = nullptr;
  if (const int status = getaddrinfo(host.c_str(), nullptr, &wanted, &found); status != 0) {
    return in_quotes(host) + " is no IPv4 address or known host: " + gai_strerror(status);
  }
  std::memcpy(&address, found->ai_addr, sizeof address);
  freeaddrinfo(found);
  address.sin_port = htons(number);
  return {};
}

class UdpLine final : public Line {
 public:
  explicit UdpLine(const std::optional<sockaddr_in>& allowed)
      : Line(socket(AF_INET, SOCK_DGRAM | SOCK_CLOEXEC, 0)), allowed_(allowed) {}

  [[nodiscard]] std::string address() const override {
    sockaddr_in own{};
    socklen_t size = sizeof own;
    getsockname(descriptor(), as_generic(own), &size);
    std::array<char, INET_ADDRSTRLEN> host{};
    inet_ntop(AF_INET, &own.sin_addr, host.data(), host.size());
    return "udp://" + std::string(host.data()) + ":" + std::to_string(ntohs(own.sin_port));
  }

  bool fill(Session& session) override {
    sockaddr_in sender{};
    socklen_t sender_size = sizeof sender;
    const ssize_t size = recvfrom(descriptor(), datagram_.data(), datagram_.size(), MSG_DONTWAIT,
                                  as_generic(sender), &sender_size);
    if (size < 0) return true;
    if ((allowed_ && !matches(*allowed_, sender)) ||
        (session.is_in_run() && !matches(peer_, sender))) {
      session.count_foreign();
    } else {
      peer_ = sender;
      // An empty datagram is a bad packet too, and is passed on as one stray byte.
      waiting_ =
          std::span(datagram_).first(std::max<std::size_t>(static_cast<std::size_t>(size), 1));
    }
    return true;
  }

  Bytes next() override { return std::exchange(waiting_, {}); }

  void send(Bytes packet) override {
    sendto(descriptor(), packet.data(), packet.size(), 0, as_generic(peer_), sizeof peer_);
  }

 private:
  std::optional<sockaddr_in> allowed_;
  sockaddr_in peer_{};
  std::array<std::byte, kMaxPacket + 1> datagram_{};
  Bytes waiting_;
};

std::string without_scheme(const std::string& address) {
  constexpr std::string_view kScheme = "udp://";
  return address.substr(address.starts_with(kScheme) ? kScheme.size() : 0);
}

}  // namespace

Refusal open_udp(const std::string& address, const std::string& peer, std::unique_ptr<Line>& line) {
  std::optional<sockaddr_in> allowed;
  if (const std::string text = without_scheme(peer); !text.empty()) {
    const std::size_t colon = text.rfind(':');
    const std::string port = colon == std::string::npos ? "0" : text.substr(colon + 1);
    if (auto refusal = resolve(text.substr(0, colon), port, allowed.emplace())) {
      return "--peer " + peer + ": " + *refusal;
    }
  }
  const std::string text = without_scheme(address);
  const std::size_t colon = text.rfind(':');
  const bool has_host = colon != std::string::npos && colon > 0;
  sockaddr_in own{};
  Refusal refusal =
      resolve(has_host ? text.substr(0, colon) : "127.0.0.1", text.substr(colon + 1), own);
  line = std::make_unique<UdpLine>(allowed);
  if (!refusal && bind(line->descriptor(), as_generic(own), sizeof own) != 0) {
    refusal = "cannot listen there: " + std::generic_category().message(errno);
  }
  return refusal ? Refusal("--udp " + address + ": " + *refusal) : Refusal();
}

}  // namespace stationkeep
