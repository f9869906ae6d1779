#include "page/server.hpp"

#include <fmt/format.h>
#include <httplib.h>

#include <random>

namespace sdcut::app {
namespace {

constexpr std::size_t kLargestRequest = 8 << 20;
constexpr int kDeepestJson = 6;
constexpr int kWorkers = 24;  // A browser keeps six connections open, and each holds one.
// The library would compress JSON, which takes longer here than sending it.
constexpr const char* kData = "application/octet-stream";

enum Code {
  kOk = 200,
  kBadRequest = 400,
  kForbidden = 403,
  kNotFound = 404,
  kConflict = 409,
  kTooLarge = 413,
  kServerError = 500
};

const std::map<std::string, std::string_view>& assets() {
  static const std::map<std::string, std::string_view> all = {
#include "assets.inc"
  };
  return all;
}

std::string random_token() {
  std::random_device device;
  return fmt::format("{:08x}{:08x}{:08x}{:08x}", device(), device(), device(), device());
}

void answer(httplib::Response& response, int status, const Json& json) {
  response.status = status;
  response.set_content(json.dump(-1, ' ', false, Json::error_handler_t::replace), kData);
}

/// The status with which a request is turned away unread; kOk if it is not.
Code screen(const httplib::Request& request, int port, const std::string& root) {
  const std::string host = request.get_header_value("Host");
  if (host != fmt::format("127.0.0.1:{}", port) && host != fmt::format("localhost:{}", port))
    return kForbidden;
  if ((request.has_header("Origin") || request.method != "GET") &&
      request.get_header_value("Origin") != "http://" + host)
    return kForbidden;
  int differences =
      request.path.size() < root.size() ? 1 : 0;  // Every letter is compared, so that time tells nothing.
  for (std::size_t k = 0; k < std::min(root.size(), request.path.size()); ++k)
    differences |= root[k] ^ request.path[k];
  if (differences != 0) return kForbidden;
  // The limit on size can be kept only if the size is stated.
  if (request.has_header("Transfer-Encoding") || request.has_header("Content-Encoding") ||
      (request.method != "GET" && !request.has_header("Content-Length")))
    return kBadRequest;
  const std::string length = request.get_header_value("Content-Length");
  return std::strtoull(length.c_str(), nullptr, 10) > kLargestRequest ? kTooLarge : kOk;
}

Json parse_request(const std::string& body) {
  const auto shallow = [](int depth, Json::parse_event_t /*event*/, Json& /*value*/) {
    if (depth > kDeepestJson) throw std::invalid_argument("the drawing is nested too deeply");
    return true;
  };
  return Json::parse(body, shallow, false);
}

/// Turns what the work throws into a status and a message.
httplib::Server::Handler guarded(httplib::Server::Handler work) {
  return [work = std::move(work)](const httplib::Request& request, httplib::Response& response) {
    try {
      work(request, response);
    } catch (const StaleDrawing& error) {
      answer(response, kConflict, {{"error", error.what()}});
    } catch (const std::invalid_argument& error) {
      answer(response, kBadRequest, {{"error", error.what()}});
    } catch (const std::out_of_range&) {
      answer(response, kNotFound, {{"error", "not found"}});
    } catch (const std::exception& error) {
      answer(response, kServerError, {{"error", error.what()}});
    }
  };
}

void add_routes(httplib::Server& server, Workspace& workspace, const std::string& root) {
  using Request = const httplib::Request&;
  using Response = httplib::Response&;
  const auto photo = [&workspace](Request request) {
    const std::size_t index = std::stoul(request.matches[1]);
    if (index >= workspace.count()) throw std::out_of_range("no such photo");
    return index;
  };
  server.Get(root + R"((\w{1,30}\.(?:js|css))?)", guarded([](Request request, Response response) {
               const std::string name =
                   request.matches[1].length() > 0 ? request.matches[1].str() : "index.html";
               response.set_content(std::string(assets().at(name)), name.ends_with("js") ? "text/javascript"
                                                                    : name.ends_with("css")
                                                                        ? "text/css"
                                                                        : "text/html; charset=utf-8");
             }));
  const std::string one = root + R"(photos/(\d{1,9}))";
  server.Get(root + "photos",
             guarded([&](Request, Response response) { answer(response, kOk, workspace.overview()); }));
  server.Get(one, guarded([&workspace, photo](Request request, Response response) {
               answer(response, kOk, workspace.open(photo(request)));
             }));
  server.Get(one + R"(\.png)", guarded([&workspace, photo](Request request, Response response) {
               response.set_content(workspace.picture(photo(request)), "image/png");
             }));
  server.Put(one, guarded([&workspace, photo](Request request, Response response) {
               answer(response, kOk, workspace.update(photo(request), parse_request(request.body)));
             }));
  server.Post(root + "suggest",
              guarded([&](Request, Response response) { answer(response, kOk, workspace.suggest()); }));
  server.Post(root + "flush", guarded([&](Request, Response response) {
                workspace.flush();
                answer(response, kOk, Json::object());
              }));
}

}  // namespace

void serve(Workspace& workspace, const std::function<void(const std::string&)>& ready,
           const std::function<bool()>& stop) {
  httplib::Server server;
  server.new_task_queue = [] { return new httplib::ThreadPool(kWorkers); };
  server.set_socket_options([](socket_t /*socket*/) {});  // By default, another process could share the port.
  server.set_tcp_nodelay(true);
  server.set_keep_alive_timeout(1);
  server.set_payload_max_length(kLargestRequest);
  server.set_default_headers(
      {{"Content-Security-Policy", "default-src 'self'; img-src 'self' data:; frame-ancestors 'none'"},
       {"Referrer-Policy", "same-origin"},
       {"X-Content-Type-Options", "nosniff"},
       {"Cache-Control", "no-store"}});
  const int port = server.bind_to_any_port("127.0.0.1");
  if (port <= 0) throw std::runtime_error("no port of this machine can be listened on");
  const std::string root = "/" + random_token() + "/";
  server.set_pre_routing_handler([&](const httplib::Request& request, httplib::Response& response) {
    const Code code = screen(request, port, root);
    if (code == kOk) return httplib::Server::HandlerResponse::Unhandled;
    response.set_header("Connection", "close");
    answer(response, code, {{"error", code == kTooLarge ? "the request is too large" : "refused"}});
    return httplib::Server::HandlerResponse::Handled;
  });
  add_routes(server, workspace, root);
  auto listening = std::async(std::launch::async, [&] { server.listen_after_bind(); });
  ready(fmt::format("http://127.0.0.1:{}{}", port, root));
  while (listening.wait_for(std::chrono::milliseconds(50)) != std::future_status::ready) {
    if (stop() && server.is_running()) server.stop();
  }
}

}  // namespace sdcut::app
