#pragma once

// Opens a connection, or says why not without showing a secret.

#include <algorithm>
#include <cstdint>
#include <filesystem>
#include <fstream>
#include <memory>
#include <optional>
#include <string>
#include <string_view>

#include <greybox/core/error.hpp>
#include <greybox/nats/detail/credentials.hpp>
#include <greybox/nats/detail/library.hpp>
#include <greybox/nats/options.hpp>

namespace greybox::nats::detail {

using greybox::detail::fail;
using Handle = std::unique_ptr<natsConnection, Deleter<natsConnection_Destroy>>;

/// The host and the port of a URL. One that cannot be parsed is not shown, as any part of it might
/// be a password.
inline std::string address_of(std::string_view url) {
    if (const auto scheme = url.find("://"); scheme != url.npos) {
        const std::string_view name = url.substr(0, scheme);
        if (name != "nats" && name != "tls") fail("a NATS URL begins with nats:// or tls://");
        url.remove_prefix(scheme + 3);
    }
    url.remove_prefix(url.rfind('@') + 1);
    if (url.ends_with('/')) url.remove_suffix(1);
    const auto colon = url.ends_with(']') ? url.npos : url.rfind(':');
    const bool numeric = colon == url.npos || url.find_last_not_of("0123456789") == colon;
    if (url.empty() || !numeric || url.find_first_of(",/ \t\r\n") != url.npos) {
        fail("the NATS URL is not of the form nats://host:port");
    }
    return std::string(url);
}

inline std::int64_t milliseconds_of(const Options& options) {
    if (options.timeout.count() <= 0) fail("nats::Options::timeout must be at least a millisecond");
    // nats.c passes it to `poll` as an int.
    return std::min<std::int64_t>(options.timeout.count(), 2'000'000'000);
}

/// Only for an error of TLS does nats.c's own text say more than its status, and surely no secret.
inline std::string describe(natsStatus status) {
    if (status != NATS_SSL_ERROR) return natsStatus_GetText(status);
    const char* const last = nats_GetLastError(nullptr);
    std::string_view text = last != nullptr ? last : "";
    if (const auto place = text.find("): "); place != text.npos) text.remove_prefix(place + 3);
    return fmt::format("TLS failed: {}", text);
}

/// nats.c puts credentials into its JSON as they are.
inline std::string in_json(std::string_view text) {
    std::string escaped;
    for (const char c : text) {
        const auto byte = static_cast<unsigned char>(c);
        const bool plain = byte >= ' ' && c != '"' && c != '\\';
        escaped += plain ? std::string(1, c) : fmt::format("\\u{:04x}", byte);
    }
    return escaped;
}

inline void configure(natsOptions* settings, const Options& options, Credentials* credentials) {
    const auto check = [](natsStatus status) {
        if (status != NATS_OK) fail("cannot use the NATS options: {}", describe(status));
    };
    for (const auto* file : {&options.ca_file, &options.certificate_file, &options.key_file}) {
        if (!file->empty() && std::ifstream(*file).peek() == std::ifstream::traits_type::eof()) {
            fail("{}: this file of the NATS options is empty or cannot be read", file->string());
        }
    }
    if (in_json(options.url) != options.url) {
        fail("a NATS URL cannot hold a quote or a backslash; give the password or token apart");
    }
    check(natsOptions_SetURL(settings, options.url.c_str()));
    if (!options.user.empty()) {
        check(natsOptions_SetUserInfo(settings, in_json(options.user).c_str(),
                                      in_json(options.password).c_str()));
    }
    if (!options.token.empty())
        check(natsOptions_SetToken(settings, in_json(options.token).c_str()));
    if (credentials != nullptr) check(credentials->give_to(settings));
    const bool own_certificate = !options.certificate_file.empty() || !options.key_file.empty();
    if (options.url.starts_with("tls://") || !options.ca_file.empty() || own_certificate) {
        check(natsOptions_SetSecure(settings, true));
    }
    if (!options.ca_file.empty()) {
        check(natsOptions_LoadCATrustedCertificates(settings, options.ca_file.c_str()));
    }
    if (own_certificate) {
        if (options.certificate_file.empty() || options.key_file.empty()) {
            fail("give both certificate_file and key_file in the NATS options, or neither");
        }
        check(natsOptions_LoadCertificatesChain(settings, options.certificate_file.c_str(),
                                                options.key_file.c_str()));
    }
    check(natsOptions_SetTimeout(settings, milliseconds_of(options)));
    check(natsOptions_SetWriteDeadline(settings, milliseconds_of(options)));
    // Each packet is waited for, so none may sit in a buffer.
    check(natsOptions_SetSendAsap(settings, true));
    // What is published while a connection is down is lost, so the run could not go on anyway.
    check(natsOptions_SetAllowReconnect(settings, false));
    // Newer versions print these errors unless there is a handler.
    check(natsOptions_SetErrorHandler(
        settings, [](natsConnection*, natsSubscription*, natsStatus, void*) {}, nullptr));
}

inline std::string explain(natsStatus status, const Options& options) {
    if (status == NATS_CONNECTION_AUTH_FAILED) {
        const bool given = !options.user.empty() || !options.token.empty() ||
                           !options.credentials_file.empty() ||
                           options.url.find('@') != std::string::npos;
        return given ? "it refuses the credentials"
                     : "it wants credentials; give a user and a password, a token or a "
                       "credentials file";
    }
    if (status == NATS_NO_SERVER) return "nothing answers there; start nats-server, or set the URL";
    if (status == NATS_SECURE_CONNECTION_WANTED) return "it does not offer TLS";
    if (status == NATS_ERR && !options.credentials_file.empty()) {
        return fmt::format("the JWT or the seed in {} is damaged",
                           options.credentials_file.string());
    }
    return describe(status);
}

inline Handle connect(const Options& options, std::string_view address) {
    const NoSigpipe guard;
    natsOptions* settings = nullptr;
    natsStatus status = open_library();
    if (status == NATS_OK) status = natsOptions_Create(&settings);
    if (status != NATS_OK) fail("cannot start the NATS client: {}", describe(status));
    const std::unique_ptr<natsOptions, Deleter<natsOptions_Destroy>> owner(settings);
    std::optional<Credentials> credentials;
    if (!options.credentials_file.empty()) credentials.emplace(options.credentials_file);
    configure(settings, options, credentials ? &*credentials : nullptr);
    natsConnection* connection = nullptr;
    status = natsConnection_Connect(&connection, settings);
    if (status != NATS_OK) {
        fail("cannot connect to the NATS server at {}: {}", address, explain(status, options));
    }
    return Handle(connection);
}

}  // namespace greybox::nats::detail
