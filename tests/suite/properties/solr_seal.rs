//! The seal, on Solr's routes: a server of everything answers as a server of only what the caller may see.

use serde_json::Value;

use super::generate::Generator;
use super::model::{FIELDS, Kind, Person, SETTINGS, WORDS};
use super::run::each_seed;
use super::world::World;
use crate::support::{Client, Server, is_solr};

/// Each capital stands for a new pick: a `W`ord, a `T`ext field, a field of `V`alues, a `S`ingle-valued
/// one, an `I`d, or the name of a `G`roup.
const REQUESTS: [&str; 30] = [
    "select?q=%W",
    "select?q=%W %W & qf=%T^3 %T %T all_text_timv & pf=%T & hl=true & hl.fl=*",
    "select?q=\"%W %W\"~3 %W -%W & mm=1",
    "select?q=%W~1 mar* ?elp & mm=1 & qf=%T spell",
    "select?defType=dismax & q=%W %W %W & qf=%T %T %V & pf=all_text_timv",
    "standard?q=%T:%W OR subject_ssim:Maps^2 OR donor_name_ssi:Maps OR all_text_timv:* & fl=id,score",
    "standard?q=%T:[ferry TO map] -%V:* & sort=%S desc & fl=*,score",
    "select?fq={!join from=%V to=%V}%T:%W & fl=id",
    "select?fq={!join from=%V to=%V}*:* & fl=id & rows=99",
    "select?fq={!graph from=%V to=%V maxDepth=2 returnRoot=false}%T:%W & fl=id & rows=99",
    "select?fq={!graph from=%V to=%V returnOnlyLeaf=true}id:\"%I\" & fl=id & rows=99",
    "select?fq={!terms f=read_access_group_ssim}%G,%G & facet.field=edit_access_group_ssim & facet.missing=true",
    "select?q=%W & rows=0 & facet.field=%V & facet.field=%T & facet.mincount=0 & facet.missing=true & facet.limit=-1",
    "select?fq={!tag=t}%T:%W & rows=0 & facet.field={!ex=t}%V & facet.query={!ex=t}%V:* & facet.offset=1 & facet.contains=a",
    "select?rows=0 & facet.pivot=%V,%V,visibility_ssi & facet.missing=true",
    "select?rows=0 & facet.pivot=read_access_group_ssim,%V & facet.pivot.mincount=0",
    "select?q=%W & json.facet={a:{type:terms,field:%V,numBuckets:true,missing:true,sort:'count asc',facet:{b:'max(%V)'}}}",
    "select?stats=true & stats.field=%V & stats.field=%S & rows=0",
    "select?q=%W & group=true & group.field=%S & group.ngroups=true & group.limit=2 & fl=id,score",
    "select?group=true & group.field=%S & group.main=true & sort=%S asc & start=1 & fl=id",
    "select?sort=%S desc,id asc & cursorMark=* & rows=3",
    "select?q=zzz & spellcheck.q=%Ws mark1 & spellcheck.collate=true",
    "select?q=zzz & spellcheck.q=onlymanag onlyreadfile onlyaudi",
    "terms?terms.fl=%V & terms.fl=%T & terms.limit=-1",
    "suggest?q=%W m",
    "suggest?q=only",
    "get?ids=%I,%I,%I",
    "get?id=%I & fq=%T:*",
    "select?qt=permissions & id=%I",
    "admin/luke",
];

#[test]
fn hidden_documents_and_fields_change_no_answer_on_solrs_routes() {
    let expected = [("answer with documents", 150), ("answer that a superuser gets otherwise", 300)];
    each_seed(0..3, &expected, |run| {
        let generator = Generator::new(run.seed, 70);
        let mut generator = if run.seed % 3 == 2 { generator.without_public() } else { generator };
        let mut world = World::new(true);
        world.fill(&mut generator, 1, run);
        let seen_by =
            |person: &Person| Vec::from_iter(world.model.sights(person).iter().map(|sight| sight.alone().to_json()));
        let cache = if run.seed == 1 { "cache_megabytes = 0" } else { "" };
        let everything = Server::start(&format!("{cache}\n{SETTINGS}"), &[]);
        seen_by(&Person::superuser()).chunks(25).for_each(|documents| _ = everything.admin.push(documents).ok());
        for step in 0..3 {
            let mut person = generator.person();
            person.claims.retain(|claim| *claim != "admin");
            let visible = Server::start(SETTINGS, &seen_by(&person));
            for pattern in REQUESTS.iter().chain(&REQUESTS) {
                let (request, core) = (filled(pattern, &mut generator), generator.pick(&["blacklight", "hyrax"]));
                let is_ranked =
                    is_solr() && request.contains("?q=") | request.contains(" q=") && !request.contains("sort=");
                let request =
                    if is_ranked && !request.starts_with("suggest") { request + " & sort=id asc" } else { request };
                run.step = step;
                run.doing(format!("{person:?} asks {core} {request}"));
                let ask = |server: &Server, person: &Person| {
                    speaking_for(server, person).ask_solr(core, &request).comparable()
                };
                let answer = ask(&everything, &person);
                assert_eq!(answer, ask(&visible, &person));
                assert_eq!(answer.0, 200, "{}", answer.1);
                run.count("answer with documents", answer.1["response"]["docs"][0] != Value::Null);
                run.count("answer that a superuser gets otherwise", answer != ask(&everything, &Person::superuser()));
            }
        }
    });
}

fn speaking_for(server: &Server, person: &Person) -> Client {
    let address = person.address.map(|address| address.to_string()).unwrap_or_default();
    server.user(person.user.unwrap_or_default()).groups(&person.claims).address(&address)
}

fn filled(pattern: &str, generator: &mut Generator) -> String {
    let names = |is_wanted: fn(Kind, usize) -> bool| {
        Vec::from_iter(FIELDS.iter().filter(|field| is_wanted(field.kind, field.most_values)).map(|field| field.name))
    };
    let mut pieces = pattern.split('%');
    let mut request = pieces.next().unwrap().to_owned();
    for (slot, rest) in pieces.map(|piece| piece.split_at(1)) {
        let pick = match slot {
            "W" => generator.pick(&WORDS.concat()).to_owned(),
            "T" => generator.pick(&names(|kind, _| matches!(kind, Kind::Stemmed | Kind::Unstemmed))).to_owned(),
            "V" => generator.pick(&names(|kind, _| kind == Kind::Exact || kind == Kind::Number)).to_owned(),
            "S" => {
                generator.pick(&names(|kind, most| most == 1 && matches!(kind, Kind::Exact | Kind::Number))).to_owned()
            }
            "I" => generator.id(),
            _ => generator.pick(&["staff", "faculty", "public", "registered", "deans"]).to_owned(),
        };
        request += &(pick + rest);
    }
    request
}
