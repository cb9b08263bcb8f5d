//! What a table's cells mean, and the tables that are refused.

use serde_json::json;

use crate::support::{Folder, Server, assert_mentions};

#[test]
fn only_a_fields_type_makes_a_cell_anything_but_text() {
    let folder = Folder::new();
    let table = "id,shelf,year_isi,topic_ssim,published_bsi,date_dtsi,note_tesi\n\
                 0012,0034,1906,Kelp | Otters,Yes,18 April 1906,\"Two, \"\"quoted\"\"\r\nlines\"\n";
    folder.given(table, &["index"]).ok();
    let mut document = folder.documents().remove(0);
    assert_eq!(document.as_object_mut().unwrap().remove("access").unwrap()["visibility"], "restricted");
    let expected = json!({
        "id": "0012", "shelf": "0034", "year_isi": 1906, "topic_ssim": ["Kelp", "Otters"], "published_bsi": true,
        "date_dtsi": "1906-04-18", "note_tesi": "Two, \"quoted\"\nlines",
    });
    assert_eq!(document, expected);
}

#[test]
fn a_bad_row_is_named_by_its_line_and_the_others_are_kept() {
    let folder = Folder::new();
    let table = "Theses\n\nid,visibility,embargo date\n\
                 a,open,2999-01-01\nb,opne,\nc,open,03/04/2999\n1.23457E+11,open,\nd,embargo,\ne,open,,stray\nf,open,\n";
    assert_mentions(
        &folder.given(table, &["index"]).failure(),
        &[
            "file:5: ",
            "`open`",
            "file:6: ",
            "ambiguous",
            "file:7: ",
            "rounded",
            "file:8: ",
            "needs the date",
            "file:9: ",
        ],
    );
    assert_eq!(Vec::from_iter(folder.documents().iter().map(|document| &document["id"])), ["a", "f"]);
}

#[test]
fn a_setting_or_an_option_says_which_is_the_day() {
    let (folder, table) = (Folder::new(), "id,visibility,embargo date\na,open,03/04/2999\n");
    folder.write("stackgate.toml", "date_order = 'day_first'");
    for (command, until) in [(&["index"][..], "2999-04-03"), (&["index", "--date-order", "month_first"], "2999-03-04")]
    {
        folder.given(table, command).ok();
        assert_eq!(folder.documents()[0]["access"]["embargo"]["until"], until);
    }
}

#[test]
fn a_row_that_may_have_lost_its_embargo_is_not_taken() {
    let server = Server::start("", &[]);
    for (rows, cause) in [
        ("a,open,\"Kelp,2999-01-01\nb,open,Otters,2999-01-01\n", "never closed"),
        ("a,open,\"Kelp,2999-01-01\nb,open,\"Otters\",2999-01-01\n", "out of place"),
        ("a,open,Kelp, otters,2999-01-01\n", "otters"),
        ("a,open,Kel", "cut short"),
        ("a,open,Kelp\r\nforests,2999-01-01\n", "next line"),
    ] {
        let reply =
            server.admin.send("POST", "/v1/documents", format!("id,visibility,title_tesim,embargo date\n{rows}"));
        assert_mentions(&reply.problem(400, "bad_document"), &["line 2", cause]);
    }
    assert_eq!(server.admin.total(""), 0);
}

#[test]
fn a_near_miss_of_an_access_field_is_refused_in_every_form_and_a_real_field_is_not() {
    let server = Server::start("", &[]);
    let send = |name: &str| {
        let xml = format!(r#"<add><doc><field name="id">a</field><field name="{name}">2999-01-01</field></doc></add>"#);
        let forms = [json!({"id": "a", name: "2999-01-01"}).to_string(), format!("id,{name}\na,2999-01-01\n"), xml];
        forms.map(|body| server.admin.send("POST", "/v1/documents", body))
    };
    for name in [
        "embargo_relase_date",
        "embargo_relase_date_dtsi",
        "embargo_release_dtsi",
        "embargo_date_dtsi",
        "lease_expiration_dtsi",
        "visibility_embargo_ssim",
        "read_acess_group_ssim",
        "read_group_ssim",
        "visibilty",
        "embargoed_until_dtsi",
        "embargo_dtsi",
    ] {
        for reply in send(name) {
            assert!(reply.status == 400 && reply.text.contains("did you mean"), "{name}: {}", reply.text);
        }
    }
    assert_eq!(server.admin.total(""), 0);
    for name in ["accessControl_ssim", "access_copy_ssi", "release_date_ssim", "date_accessioned_dtsi", "least"] {
        send(name).iter().for_each(|reply| _ = reply.ok());
    }
}

#[test]
fn a_column_that_sounds_like_an_embargo_is_never_taken_for_metadata() {
    let server = Server::start("fields.embargo_terms = {}", &[]);
    let send = |heading: &str| {
        server.admin.send("POST", "/v1/documents", format!("id,visibility,{heading}\na,open,2999-01-01\n"))
    };
    for heading in
        ["Embargoed", "Embargo Expiry", "Date of embargo", "Closed until", "dc.embargo.date", "NewEmbargoDate"]
    {
        assert_mentions(&send(heading).problem(400, "bad_document"), &[heading]);
    }
    for (heading, found) in [("Embargo note", 1), ("Embargo terms", 1), ("Embargo date (YYYY-MM-DD)", 0)] {
        send(heading).ok();
        assert_eq!(server.guest.total(""), found, "{heading}");
    }
}

#[test]
fn joined_files_keep_their_own_columns_and_cannot_repeat_an_id_differently() {
    let folder = Folder::new();
    let table = "id,visibility,embargo date,note\na,open,2999-01-01,\nID,visibility,note,embargo date\nb,open,,2999-01-01\na,open,x,\n";
    assert_mentions(&folder.given(table, &["index"]).failure(), &["file:5: line 2 has the same id"]);
    assert_eq!(
        Vec::from_iter(folder.documents().iter().map(|each| &each["access"]["embargo"]["until"])),
        ["2999-01-01"; 2]
    );
}

#[test]
fn solrs_own_columns_mean_what_they_do_in_json() {
    let server = Server::start("", &[]);
    let record =
        json!({"id": "json", "read_access_group_ssim": "registered", "embargo_release_date_dtsi": "2999-01-01"});
    server.admin.push(&[record]).ok();
    let table = "id,read_access_group_ssim,embargo_release_date_dtsi\ncsv,registered,2999-01-01\n";
    server.admin.send("POST", "/v1/documents", table).ok();
    assert_eq!(server.admin.access("csv"), server.admin.access("json"));
}
