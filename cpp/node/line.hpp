/// \file
/// The node's two ways to its host, on POSIX.
#pragma once

#include <memory>
#include <string>

#include "core/refusal.hpp"
#include "link/session.hpp"

namespace stationkeep {

class Line {
 public:
  explicit Line(int descriptor) : descriptor_(descriptor) {}
  Line(const Line&) = delete;
  Line(Line&&) = delete;
  Line& operator=(const Line&) = delete;
  Line& operator=(Line&&) = delete;
  virtual ~Line();

  /// As `sil run --node` takes it.
  [[nodiscard]] virtual std::string address() const = 0;
  /// Reads what has come, once the descriptor is readable. False if the line is gone.
  [[nodiscard]] virtual bool fill(Session& session) = 0;
  /// The next packet of that read, or no bytes.
  [[nodiscard]] virtual Bytes next() = 0;
  /// A packet that cannot be sent is lost, and the host asks for it again.
  virtual void send(Bytes packet) = 0;

  [[nodiscard]] int descriptor() const { return descriptor_; }

 private:
  int descriptor_;
};

/// Listens at "PORT" on loopback, or at "HOST:PORT". During a run it hears only the socket that
/// began the run; with a `peer`, "HOST" or "HOST:PORT", it never hears another.
[[nodiscard]] Refusal open_udp(const std::string& address, const std::string& peer,
                               std::unique_ptr<Line>& line);

/// Eight bits, no parity, one stop bit, no flow control.
[[nodiscard]] Refusal open_serial(const std::string& device, const std::string& baud,
                                  std::unique_ptr<Line>& line);

}  // namespace stationkeep
