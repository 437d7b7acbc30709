// A bare Fastify route that echoes its body: what the service is measured against.
import fastify from "fastify";

const app = fastify().post("/v1/rights", (request, reply) => void reply.send(request.body));
console.error(JSON.stringify({ url: await app.listen({ host: "127.0.0.1", port: 0 }) }));
