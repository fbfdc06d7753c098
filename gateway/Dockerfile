# Build in a folder that holds the file from `npm pack`: docker build -f gateway/Dockerfile -t dobot-cr .
FROM node:22-slim AS install
ARG NODE_RED_VERSION=4.1
WORKDIR /opt/dobot-cr
COPY cellwright-node-red-dobot-cr-*.tgz /tmp/package.tgz
RUN npm install --prefix . --omit=optional --ignore-scripts "node-red@${NODE_RED_VERSION}" /tmp/package.tgz

FROM node:22-slim
COPY --from=install /opt/dobot-cr /opt/dobot-cr
RUN install -d -o node -g node -m 700 /data
USER node
WORKDIR /data
VOLUME /data
ENV NODE_ENV=production DOBOT_CR_HOST=0.0.0.0 PATH=/opt/dobot-cr/node_modules/.bin:$PATH
EXPOSE 1880

# The certificate is for the gateway's name, not for loopback.
HEALTHCHECK --start-period=60s --timeout=10s CMD ["node", "-e", "https.get({ host: '127.0.0.1', port: process.env.PORT || 1880, path: '/dobot-cr/health', rejectUnauthorized: false }, (reply) => process.exit(reply.statusCode === 200 ? 0 : 1))"]

# Without a shell or npm in between, Node-RED itself gets SIGTERM.
CMD ["node", "/opt/dobot-cr/node_modules/node-red/red.js", "--userDir", "/data", "--settings", "/opt/dobot-cr/node_modules/@cellwright/node-red-dobot-cr/gateway/settings.js"]
