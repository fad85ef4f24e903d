#pragma once

// A credentials file. nats.c would read one itself, but only as Unix saves it.

#include <cstring>
#include <filesystem>
#include <string>
#include <string_view>

#include <nats/nats.h>

#include <greybox/core/error.hpp>
#include <greybox/io/detail/encoding.hpp>
#include <greybox/io/detail/file.hpp>

namespace greybox::nats::detail {

class Credentials {
public:
    /// The JWT and the seed are each the word after a line of dashes that names them.
    explicit Credentials(const std::filesystem::path& file) {
        namespace io = greybox::detail::io;
        const std::string text = io::decode(io::read_bytes(file, 1U << 20U), file.string());
        jwt_ = word_after(text, "BEGIN NATS USER JWT");
        seed_ = word_after(text, "BEGIN USER NKEY SEED");
        if (!jwt_.starts_with("ey") || !seed_.starts_with("SU")) {
            greybox::detail::fail("{}: it is no NATS credentials file, with a user's JWT and seed",
                                  file.string());
        }
    }

    /// This must live until the connection is made.
    natsStatus give_to(natsOptions* settings) {
        const auto jwt = [](char** copy, char** /*error*/, void* self) {
            *copy = strdup(static_cast<Credentials*>(self)->jwt_.c_str());
            return *copy != nullptr ? NATS_OK : NATS_NO_MEMORY;
        };
        const auto sign = [](char** /*error*/, unsigned char** signature, int* size,
                             const char* nonce, void* self) {
            // A server that sends no nonce wants no signature, but nats.c insists on one.
            const char* const text = nonce != nullptr && *nonce != '\0' ? nonce : "-";
            return nats_Sign(static_cast<Credentials*>(self)->seed_.c_str(), text, signature, size);
        };
        return natsOptions_SetUserCredentialsCallbacks(settings, jwt, this, sign, this);
    }

private:
    static std::string word_after(std::string_view text, std::string_view title) {
        const auto place = text.find(title);
        if (place == text.npos) return {};
        const auto start = text.find_first_not_of("- \t\r\n", place + title.size());
        if (start == text.npos) return {};
        return std::string(text.substr(start, text.find_first_of(" \t\r\n", start) - start));
    }

    std::string jwt_;
    std::string seed_;
};

}  // namespace greybox::nats::detail
