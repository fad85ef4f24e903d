// packages: nats-server openssl

#include <chrono>
#include <csignal>
#include <cstdlib>
#include <filesystem>
#include <string>

#include <greybox/nats/connection.hpp>

#include "examples/support/processes.hpp"
#include "folder.hpp"
#include "remote/parties.hpp"
#include "support/catch.hpp"

namespace nats = greybox::nats;
using namespace std::chrono_literals;
using nats_tests::Folder;
using parties::error_of;
using support::contains;
using support::NatsServer;

/// The error, or "" if a packet comes back.
std::string try_out(const nats::Options& options) {
    return error_of([&] {
        nats::Connection connection(options);
        connection.subscribe("greybox.*");
        connection.publish("greybox.a", "hello");
        greybox::remote::Packet packet;
        REQUIRE(connection.receive(packet, 20s));
        CHECK(packet.topic + packet.bytes == "greybox.ahello");
    });
}

const Folder& secrets() {
    static const Folder folder;
    if (!std::filesystem::exists(folder / "own.pem")) {
        const auto script = std::filesystem::path(__FILE__).replace_filename("make_secrets.py");
        support::Child maker({"python3", script.string(), folder / ""});
        maker.wait(60s);
        INFO(maker.output());
        REQUIRE(maker.succeeded());
    }
    return folder;
}

// It is the first case, because nats.c starts once.
TEST_CASE("the host keeps its own signal handling and its own rand") {
    const NatsServer server;
    const auto before = std::signal(SIGPIPE, SIG_DFL);
    std::srand(5);
    const int expected = std::rand();
    std::srand(5);
    CHECK(try_out({server.url()}).empty());
    CHECK(std::rand() == expected);
    CHECK(std::signal(SIGPIPE, before) == SIG_DFL);
}

TEST_CASE("a receiver that is slow to read loses nothing") {
    const NatsServer server;
    nats::Connection receiver({server.url()});
    nats::Connection sender({server.url()});
    receiver.subscribe("n");
    constexpr int count = 70'000;  // nats.c keeps 65,536 by default
    for (int i = 0; i < count; ++i) sender.publish("n", std::to_string(i));
    sender.flush();
    receiver.flush();
    int got = 0;
    greybox::remote::Packet packet;
    while (receiver.receive(packet, 1ms) && packet.bytes == std::to_string(got)) ++got;
    CHECK(got == count);
    CHECK_THROWS_WITH(sender.publish("a b", ""), contains("white space"));
    CHECK_THROWS_WITH(sender.publish("n", std::string(sender.max_payload() + 1, 'x')),
                      contains("Payload"));
}

TEST_CASE("a server that wants credentials takes them, and no error shows one") {
    const std::string hard = "se\"sa\\me\t";
    SECTION("user and password") {
        const NatsServer server({"--user", "ann", "--pass", hard});
        CHECK(try_out({.url = server.url(), .user = "ann", .password = hard}).empty());
        CHECK_THAT(try_out({server.url()}),
                   contains(server.address()) && contains("it wants credentials"));
        CHECK_THAT(try_out({.url = server.url(), .user = "ann", .password = "sesame"}),
                   contains("it refuses the credentials") && !contains("sesame"));
        CHECK_THAT(try_out({"nats://ann:sesame@" + server.address()}),
                   contains("it refuses the credentials") && !contains("sesame"));
    }
    SECTION("token") {
        const NatsServer server({"--auth", "open"});
        CHECK(try_out({.url = server.url(), .token = "open"}).empty());
        CHECK(try_out({"nats://open@" + server.address()}).empty());
        CHECK_THAT(try_out({.url = server.url(), .token = "sesame"}),
                   contains("it refuses the credentials") && !contains("sesame"));
    }
    SECTION("file") {
        const NatsServer server({"-c", secrets() / "operator.conf"});
        const auto with = [&](const std::string& file) {
            return try_out({.url = server.url(), .credentials_file = file});
        };
        CHECK(with(secrets() / "user.creds").empty());
        std::string windows = "\xEF\xBB\xBF";
        for (const char c : secrets().read("user.creds")) {
            windows += c == '\n' ? "\r\n" : std::string(1, c);
        }
        CHECK(with(secrets().write("windows.creds", windows)).empty());
        CHECK_THAT(try_out({server.url()}), contains("it wants credentials"));
        CHECK_THAT(with(secrets() / "absent"), contains("absent: cannot be opened"));
        CHECK_THAT(with(secrets().write("bad.creds", "sesame\n")),
                   contains("bad.creds") && !contains("sesame"));
    }
}

TEST_CASE("a subject that the user may not use is an error") {
    const Folder folder;
    const NatsServer server({"-c", folder.write("conf", R"(authorization { users = [
        {user: ann, password: open, permissions: {subscribe: "other.>"}}] })")});
    CHECK_THAT(try_out({.url = server.url(), .user = "ann", .password = "open"}),
               contains("does not permit"));
}

TEST_CASE("a URL that cannot be used is an error that does not show its secrets") {
    NatsServer server;
    for (const char* url : {"", "sesame://", "nats://ann:sesame", "nats://ann:sesame@"}) {
        // Checked apart from connecting, so that a lapse in the check reaches no other server.
        CHECK_THAT(error_of([&] { nats::detail::address_of(url); }),
                   contains("URL") && !contains("sesame"));
    }
    CHECK_THAT(try_out({"tls://" + server.address()}), contains("does not offer TLS"));
    server.signal(SIGSTOP);
    CHECK_THAT(try_out({.url = "nats://sesame@" + server.address(), .timeout = 100ms}),
               contains(server.address()) && !contains("sesame"));
}

TEST_CASE("TLS checks the server, and the server may check the client") {
    const Folder& keys = secrets();
    const auto server_of = [&](const std::string& name) {
        return NatsServer({"--tlsverify", "--tlscert", keys / (name + ".pem"), "--tlskey",
                           keys / (name + ".key"), "--tlscacert", keys / "own.pem"});
    };
    NatsServer server = server_of("own");
    const nats::Options sound{.url = server.url(),
                              .ca_file = keys / "own.pem",
                              .certificate_file = keys / "own.pem",
                              .key_file = keys / "own.key"};
    CHECK(try_out(sound).empty());
    CHECK_THAT(try_out({server.url()}), contains("TLS failed"));
    CHECK_THAT(try_out({.url = server.url(), .ca_file = keys / "own.pem"}),
               contains("cannot connect"));

    const NatsServer misnamed = server_of("misnamed");
    nats::Options trusting = sound;
    trusting.url = misnamed.url();
    trusting.ca_file = keys / "misnamed.pem";
    CHECK_THAT(try_out(trusting), contains("TLS failed") && contains("mismatch"));

    // Writing to a dead server through OpenSSL is what raises SIGPIPE.
    nats::Connection connection(sound);
    auto writer = parties::party([&] {
        while (true) connection.publish("a", std::string(100'000, 'x'));
    });
    writer.wait_for(50ms);
    server.signal(SIGKILL);
    CHECK_THAT(writer.get(), contains(server.address()));
}
