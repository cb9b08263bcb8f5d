//! Files of Solr's XML.

use serde_json::json;

use crate::support::{Folder, assert_mentions};

#[test]
fn an_update_and_a_response_give_what_the_same_json_does() {
    let update = r#"<add overwrite="true"><!-- one -->
        <doc boost="2"><field name="id">007</field><field name="title_tesim">Kelp &amp; <![CDATA[<otters>]]></field>
        <field name="title_tesim">Caf&#233;</field><field name="read_access_group_ssim">
            public
        </field></doc></add>"#;
    let response = r#"<response><lst name="responseHeader"><int name="status">0</int></lst>
        <result name="response" numFound="1"><doc><str name="id">007</str><long name="_version_">17</long>
        <arr name="title_tesim"><str>Kelp &amp; &lt;otters></str><str>Café</str></arr>
        <arr name="read_access_group_ssim"><str>public</str></arr></doc></result></response>"#;
    let same = json!({"id": "007", "title_tesim": ["Kelp & <otters>", "Café"], "read_access_group_ssim": ["public"]});
    let [expected, others @ ..] = [&same.to_string(), update, response].map(|file| {
        let folder = Folder::new();
        folder.given(file, &["index"]).ok();
        folder.documents()
    });
    assert_eq!(expected[0]["access"]["visibility"], "open");
    assert_eq!(others, [expected.clone(), expected]);
}

#[test]
fn what_a_file_cannot_say_is_refused_with_its_line_and_the_rest_is_kept() {
    let folder = Folder::new();
    let file = r#"<add>
        <doc><field name="id">a</field></doc>
        <doc><field name="id">b</field><field name="title_tesim" update="set">Kelp</field></doc>
        <doc><field name="id">c</field><doc><field name="id">child</field></doc></doc>
        <doc><field name="id">d</field></doc>
        <doc><field name="id">e</field><field name="read_access_group_ssim">public</field>"#;
    let parts = ["file:3: ", "atomic", "file:4: ", "child documents", "file:6: ", "never closed"];
    assert_mentions(&folder.given(file, &["index"]).failure(), &parts);
    assert_mentions(&folder.given("<add overwrite='false'><doc/></add>", &["index"]).failure(), &["overwrite"]);
    assert_eq!(Vec::from_iter(folder.documents().iter().map(|document| &document["id"])), ["a", "d"]);
}
