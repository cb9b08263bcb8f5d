//! `stackgate access`: a spreadsheet of changes.

use serde_json::json;

use crate::support::{Folder, NONE, Server, assert_mentions, json_lines, squeezed};

const SHEET: &str = "\
ID,Title,Visibility,Groups,Embargo date,Reason
01,Kelp,Open,,1 June 2999,Publisher's terms
02,Maps,Private,\"maps, rare\",,
03,Same,Open,,,
";

fn records() -> [serde_json::Value; 3] {
    ["01", "02", "03"].map(|id| {
        json!({"id": id, "title_tesim": "Kept", "read_access_group": ["public", "staff"], "edit_access_user": ["ann"]})
    })
}

#[test]
fn a_dry_run_says_what_the_real_one_does_and_changes_nothing() {
    let server = Server::start("", &records());
    server.folder.write("sheet.csv", SHEET);
    let entries = || server.admin.get("/v1/audit").ok()["entries"].as_array().unwrap().len();
    let tried = squeezed(&server.run(&["access", "sheet.csv", "--dry-run"]).ok());
    assert_mentions(&tried, &["01 embargo.until: added 2999-06-01", "02 visibility: open to restricted", "dry run"]);
    assert_eq!((server.guest.total(""), entries()), (3, 3));

    let made = squeezed(&server.run(&["access", "sheet.csv", "--reason", "Spring review"]).ok());
    assert_eq!(made, tried.replace("This was a dry run. It would change", "Changed"));
    assert_mentions(&made, &["Changed 2 documents; 1 already as asked; 0 refused"]);
    assert_eq!(server.guest.sees(), ["03"]);
    // A filled cell is the whole list, and a blank one changes nothing.
    assert_eq!(server.user("bob").groups(&["staff"]).sees(), ["01", "03"]);
    assert_eq!(server.user("bob").groups(&["rare"]).sees(), ["02", "03"]);
    assert_eq!(server.user("ann").finds("kept"), ["01", "02", "03"]);
    assert_mentions(&server.run(&["audit", "--document", "01"]).ok(), &["Publisher's terms"]);
    assert_mentions(&server.run(&["audit", "--document", "02"]).ok(), &["Spring review"]);
}

#[test]
fn a_blank_date_keeps_an_embargo_and_none_lifts_it() {
    let server = Server::start("", &records()[..1]);
    for (row, expected) in [("01,open,2999-06-01", &NONE[..]), ("01,open,", &NONE), ("01,,None", &["01"])] {
        server.admin.send("POST", "/v1/access", format!("id,visibility,embargo date\n{row}\n")).ok();
        assert_eq!(server.guest.sees(), expected, "{row}");
    }
}

#[test]
fn a_sheet_that_is_in_doubt_is_refused_with_its_line() {
    let folder = Folder::new();
    folder.given(json_lines(&records()), &["index"]).ok();
    let before = folder.documents();
    for (sheet, parts) in [
        ("id,visibility,embargo_relase_date\n01,open,2999-01-01\n", &["file:1", "did you mean"][..]),
        ("id,visibility,Closed until\n01,open,2999-01-01\n", &["file:1", "looks like access"]),
        ("id,title\n01,Kelp\n", &["file:1", "no column changes access"]),
        ("id,visibility\n1,restricted\n", &["file:2", "no such document"]),
        ("id,visibility\n01,campus\n01,restricted\n", &["file:2: line 3", "file:3: line 2"]),
        ("id,visibility,Date (embargo)\n01,open,2999-01-01\n", &["file:1", "looks like access"]),
        ("id,visibility,Available from\n01,open,2999-01-01\n", &["file:1", "looks like access"]),
        ("id,groups\n01,N/A\n", &["file:2", "`none`"]),
        ("id,visibility,groups\n01,restricted,public\n", &["file:2", "disagrees"]),
    ] {
        assert_mentions(&folder.given(sheet, &["access"]).failure(), parts);
    }
    assert_eq!(folder.documents(), before);
}

#[test]
fn a_user_changes_by_sheet_only_what_they_manage_and_a_dry_run_shows_no_more() {
    let server = Server::start("", &records());
    server.admin.push(&[json!({"id": "hidden"})]).ok();
    for route in ["/v1/access", "/v1/access?dry_run=true"] {
        let send = |user: &str, id: &str| server.user(user).send("POST", route, format!("id,groups\n{id},mine\n"));
        send("bob", "01").forbidden();
        assert_eq!(send("ann", "hidden").text.replace("hidden", "absent"), send("ann", "absent").text);
        send("ann", "01").ok();
    }
}

#[test]
fn a_row_cannot_seem_to_close_what_a_lease_keeps_open() {
    let server = Server::start("", &[json!({"id": "a", "access": {"lease": {"until": "2999-01-01"}}})]);
    let send =
        |lease: &str| server.admin.send("POST", "/v1/access", format!("id,visibility,lease date\na,private,{lease}\n"));
    assert_mentions(&send("").problem(400, "bad_access"), &["stay `open`", "`none`"]);
    send("none").ok();
    assert_eq!(server.guest.sees(), NONE);
}

#[test]
fn a_list_renews_an_expired_grant_and_says_who_else_still_passes_a_role_down() {
    let grants = json!([{"user": "bob", "role": "read", "until": "2001-01-01"}, {"group": "staff", "role": "read"}]);
    let server = Server::start("", &[json!({"id": "a", "access": {"grants": grants}})]);
    let answer =
        server.admin.send("POST", "/v1/access", "id,read users,inheritable_read_access_group_ssim\na,bob,none\n").ok();
    assert_eq!(server.user("bob").sees(), ["a"]);
    assert_mentions(&answer["warnings"].to_string(), &["still gives `read` to group `staff`"]);
}
