// An OpenID Connect provider for the tests: node identity-provider.mjs PORT REDIRECT PEOPLE_FILE
// The file maps each subject to its claims, and is read at every sign-in.
import { readFileSync } from "node:fs";
import process from "node:process";
import Provider from "oidc-provider";

const [port, redirect, people] = process.argv.slice(2);
const provider = new Provider(`http://127.0.0.1:${port}`, {
  clients: [{ client_id: "scnd", client_secret: "test-secret", redirect_uris: [redirect] }],
  claims: { profile: ["preferred_username", "groups"], email: ["email"] },
  features: { devInteractions: { enabled: false } },
  findAccount: (_, sub) => ({
    accountId: sub,
    claims: () => ({ sub, ...JSON.parse(readFileSync(people, "utf8"))[sub] }),
  }),
});

// The stock sign-in page loads a font from another site, so this one stands in for it.
provider.use(async (context, next) => {
  if (!context.path.startsWith("/interaction/")) return next();
  const accountId = context.query.subject;
  if (!accountId) {
    context.body = `<link rel="icon" href="data:,"><form><label>Subject <input name="subject"></label></form>`;
    return undefined;
  }
  const grant = new provider.Grant({ accountId, clientId: "scnd" });
  grant.addOIDCScope("openid profile email");
  const result = { login: { accountId }, consent: { grantId: await grant.save() } };
  return context.redirect(await provider.interactionResult(context.req, context.res, result));
});
provider.listen(Number(port), "127.0.0.1");
