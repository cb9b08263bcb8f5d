//! What checking a JWT adds to a search over HTTP. Each search is sent three ways in turn, for one caller.

use std::fs;
use std::path::Path;
use std::time::{Duration, Instant};

use jsonwebtoken::{Algorithm, EncodingKey, Header};
use rcgen::KeyPair;
use serde_json::json;

use crate::Outcome;
use crate::corpus::{callers, word};
use crate::searches::CLASSES;
use crate::shared::median_microseconds;
use crate::shared::server::{Headers, Server, speaking_for};

const ROUNDS: usize = 30;
const SECRET: &str = "a-secret-that-only-the-benchmark-uses";
/// A key that speaks for the caller, a token seen before, and a token never seen.
const WAYS: usize = 3;
const ORDERS: [[usize; WAYS]; 6] = [[0, 1, 2], [1, 2, 0], [2, 0, 1], [0, 2, 1], [2, 1, 0], [1, 0, 2]];

pub fn compare(scratch: &Path, data: &Path) -> Outcome<()> {
    let (config, issuers) = configure(scratch)?;
    let server = Server::stackgate(scratch, data, &config)?;
    let key = server.search_key("tokens")?;
    let mut callers = callers();
    println!(
        "\nMedian microseconds for a search over HTTP, with a key that speaks for the caller and with their token.\n"
    );
    println!("| Algorithm | Words | Key | Token seen before | New token | Seen before ÷ key | New ÷ key |");
    println!("|---|---|---:|---:|---:|---:|---:|");
    for (algorithm, signing_key) in &issuers {
        let mut spent = CLASSES.map(|_| [const { Vec::new() }; WAYS]);
        // The first round only warms what all callers share.
        for round in 0..=ROUNDS {
            for (spent, (_, ranks)) in spent.iter_mut().zip(CLASSES) {
                for rank in ranks {
                    let (user, groups) = callers.next().ok_or("out of callers")?;
                    let ways = credentials(&key, (*algorithm, signing_key), &user, &groups)?;
                    let times = search_every_way(&server, &word(rank), &ways, round + rank)?;
                    spent.iter_mut().zip(times).filter(|_| round > 0).for_each(|(all, one)| all.push(one));
                }
            }
        }
        let medians = spent.map(|ways| ways.map(median_microseconds));
        let mix = std::array::from_fn(|way| medians.iter().map(|ways| ways[way]).sum::<f64>() / medians.len() as f64);
        for (words, [key, seen, new]) in CLASSES.iter().map(|(name, _)| *name).zip(medians).chain([("mix", mix)]) {
            println!(
                "| {algorithm:?} | {words} | {key:.0} | {seen:.0} | {new:.0} | {:.2} | {:.2} |",
                seen / key,
                new / key
            );
        }
    }
    Ok(())
}

/// One issuer for each algorithm, named after it.
fn configure(scratch: &Path) -> Outcome<(String, [(Algorithm, EncodingKey); 3])> {
    let rsa = KeyPair::generate_for(&rcgen::PKCS_RSA_SHA256)?;
    let ec = KeyPair::generate_for(&rcgen::PKCS_ECDSA_P256_SHA256)?;
    let mut config = String::new();
    for (name, setting, content) in [
        ("HS256", "secret_file", SECRET.to_owned()),
        ("RS256", "public_key_file", rsa.public_key_pem()),
        ("ES256", "public_key_file", ec.public_key_pem()),
    ] {
        fs::write(scratch.join(name), content)?;
        config += &format!("[sign_in.jwt.{name}]\nissuer = '{name}'\naudience = 'stackgate'\n{setting} = '{name}'\n");
    }
    Ok((
        config,
        [
            (Algorithm::HS256, EncodingKey::from_secret(SECRET.as_bytes())?),
            (Algorithm::RS256, EncodingKey::from_rsa_pem(rsa.serialize_pem().as_bytes())?),
            (Algorithm::ES256, EncodingKey::from_ec_pem(ec.serialize_pem().as_bytes())?),
        ],
    ))
}

fn credentials(
    key: &str,
    signer: (Algorithm, &EncodingKey),
    user: &str,
    groups: &[String],
) -> Outcome<[Headers; WAYS]> {
    let token = |id: &str| {
        let expiry = jsonwebtoken::get_current_timestamp() + 3600;
        let claims =
            json!({"iss": signer.0, "aud": "stackgate", "exp": expiry, "jti": id, "sub": user, "groups": groups});
        jsonwebtoken::encode(&Header::new(signer.0), &claims, signer.1)
            .map(|token| vec![("authorization", format!("Bearer {token}"))])
    };
    Ok([speaking_for(key, user, groups), token("seen")?, token("new")?])
}

/// Takes the ways in another order each time, so that none always finds the processor's caches warm.
fn search_every_way(server: &Server, word: &str, ways: &[Headers; WAYS], turn: usize) -> Outcome<[Duration; WAYS]> {
    server.get("/v1/whoami", &ways[1])?;
    let (mut answers, mut spent) = (Vec::new(), [Duration::ZERO; WAYS]);
    for way in ORDERS[turn % ORDERS.len()] {
        let started = Instant::now();
        answers.push(server.get(&format!("/v1/search?q={word}"), &ways[way])?);
        spent[way] = started.elapsed();
    }
    answers.dedup();
    if answers.len() == 1 { Ok(spent) } else { Err(format!("a key and a token disagree on `{word}`").into()) }
}
