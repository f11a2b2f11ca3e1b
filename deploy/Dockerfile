# From the root of a checkout: docker build --file deploy/Dockerfile --tag kneepoint .
FROM node:22-bookworm-slim AS build
WORKDIR /app
COPY package.json package-lock.json ./
RUN npm ci --ignore-scripts --no-audit
COPY . .
RUN node scripts/build.js && npm prune --omit=dev --ignore-scripts --no-audit

FROM node:22-bookworm-slim
COPY --from=build /app/package.json /app/LICENSE /app/
COPY --from=build /app/node_modules /app/node_modules
COPY --from=build /app/dist /app/dist
RUN ln -s /app/dist/cli/main.js /usr/local/bin/kneepoint \
  && install -d -o 65534 -g 65534 /var/lib/kneepoint
# Makes /var/lib/kneepoint the default --data-dir.
ENV XDG_STATE_HOME=/var/lib
USER 65534:65534
VOLUME /var/lib/kneepoint
EXPOSE 10117
ENTRYPOINT ["kneepoint"]
CMD ["serve"]
