import { randomUUID, sign } from 'node:crypto'
import { deflateRawSync, inflateRawSync } from 'node:zlib'
import { SignedXml } from 'xml-crypto'
import { json, postTo, redirectTo, router, serve } from '../servers.js'

const SAML = 'urn:oasis:names:tc:SAML:2.0'
const RSA_SHA256 = 'http://www.w3.org/2001/04/xmldsig-more#rsa-sha256'
const C14N = 'http://www.w3.org/2001/10/xml-exc-c14n#'
const SUCCESS = `<p:Status><p:StatusCode Value="${SAML}:status:Success"/></p:Status>`

const inMinutes = (minutes) => new Date(Date.now() + minutes * 60_000).toISOString()
const attribute = (xml, name) => new RegExp(` ${name}="([^"]+)"`).exec(xml)[1]
const inflate = (encoded) => inflateRawSync(Buffer.from(encoded, 'base64')).toString()

function element (name, content, attributes = '') {
  return `<${name} xmlns:p="${SAML}:protocol" xmlns:a="${SAML}:assertion" ID="_${randomUUID()}" Version="2.0" ` +
    `IssueInstant="${inMinutes(0)}" ${attributes}><a:Issuer>provider</a:Issuer>${content}</${name}>`
}

/** A SAML identity provider. `x-account` logs in; `altered` gets a response whose name was changed after signing. */
export async function startSamlProvider (t, { key, cert }) {
  let callback

  function signXml (xml) {
    const signer = new SignedXml({ privateKey: key, signatureAlgorithm: RSA_SHA256, canonicalizationAlgorithm: C14N })
    signer.addReference({
      xpath: '/*',
      transforms: ['http://www.w3.org/2000/09/xmldsig#enveloped-signature', C14N],
      digestAlgorithm: 'http://www.w3.org/2001/04/xmlenc#sha256'
    })
    signer.computeSignature(xml, { location: { reference: '/*/*[1]', action: 'after' } })
    return signer.getSignedXml()
  }

  function signedRedirect (field, xml) {
    const fields = { [field]: deflateRawSync(xml).toString('base64'), SigAlg: RSA_SHA256 }
    return redirectTo(callback, { ...fields, Signature: sign('sha256', Buffer.from(String(new URLSearchParams(fields))), key).toString('base64') })
  }

  function logIn ({ SAMLRequest }, { headers: { 'x-account': account } }) {
    const request = inflate(SAMLRequest)
    callback = attribute(request, 'AssertionConsumerServiceURL')
    const assertion = element('a:Assertion', `<a:Subject><a:NameID>${account}</a:NameID></a:Subject>` +
      `<a:Conditions NotBefore="${inMinutes(-1)}" NotOnOrAfter="${inMinutes(5)}">` +
      '<a:AudienceRestriction><a:Audience>app</a:Audience></a:AudienceRestriction></a:Conditions>')
    const response = signXml(element('p:Response', SUCCESS + signXml(assertion), `InResponseTo="${attribute(request, 'ID')}"`))
    return postTo(callback, { SAMLResponse: Buffer.from(response.replace('>altered<', '>alice<')).toString('base64') })
  }

  // Answers the application's request, takes its answer, or with neither starts a logout itself.
  function logOut ({ SAMLRequest, SAMLResponse, binding }) {
    if (SAMLResponse) return json({}, inflate(SAMLResponse).includes('status:Success') ? 200 : 400)
    if (SAMLRequest) return signedRedirect('SAMLResponse', element('p:LogoutResponse', SUCCESS, `InResponseTo="${attribute(inflate(SAMLRequest), 'ID')}"`))
    const request = element('p:LogoutRequest', '<a:NameID>alice</a:NameID>')
    return binding === 'post' ? postTo(callback, { SAMLRequest: Buffer.from(signXml(request)).toString('base64') }) : signedRedirect('SAMLRequest', request)
  }

  const origin = await serve(t, router({ '/login': logIn, '/logout': logOut }))
  return { issuer: 'app', idpCert: cert, entryPoint: `${origin}/login`, logoutUrl: `${origin}/logout` }
}
