#pragma once

#include <chrono>
#include <filesystem>
#include <string>

namespace greybox::nats {

/// What is empty is not used.
struct Options {
    /// It may hold `user:password@` or `token@`. The scheme `tls` insists on TLS.
    std::string url = "nats://127.0.0.1:4222";

    std::string user{};
    std::string password{};
    std::string token{};
    std::filesystem::path credentials_file{};  ///< A user's JWT and seed, as `nsc` writes them.

    // PEM files. Giving any of them insists on TLS.
    std::filesystem::path ca_file{};           ///< Trusted besides the system's authorities.
    std::filesystem::path certificate_file{};  ///< For a server that checks its clients.
    std::filesystem::path key_file{};

    /// How long the server may take to accept the connection, a write or a flush.
    std::chrono::milliseconds timeout = std::chrono::seconds{5};
};

}  // namespace greybox::nats
