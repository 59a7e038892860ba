use kurbo::Rect as OnPage;

use super::{table::Cell, *};
use crate::{
    layout::{
        content::Item,
        sketch::{self, INVOICE, NO_MARGINS},
    },
    scene::{Colour, Scene, Tag},
};

/// A line for each paragraph and each row, with `=` before a heading row and `+` before a continuation.
fn outline_with(scene: &Scene, retries: &[Retry]) -> Vec<String> {
    let content = Content::of(scene).unwrap();
    let said =
        |items: Vec<&Item>| items.into_iter().map(|item| sketch::text(scene, item)).collect::<Vec<_>>().join(" ");
    let leaf = |block: &Block| match &block.form {
        Form::Table(table) => {
            let row = |(index, row): (usize, &table::Row)| {
                let cell = |column| row.cells.iter().find(|cell| cell.columns.start == column).map(Cell::items);
                let cells =
                    (0..table.columns.len()).map(|column| cell(column).map_or(String::new(), |it| said(it.collect())));
                let sign = if index < table.headings {
                    "= "
                } else if row.is_continuation {
                    "+ "
                } else {
                    ""
                };
                format!("{sign}{}", cells.collect::<Vec<_>>().join("|"))
            };
            table.rows.iter().enumerate().map(row).collect()
        }
        Form::Piece => vec!["(piece)".to_owned()],
        _ => vec![said(block.region.lines().into_iter().flat_map(|line| line.items).collect())],
    };
    Structure::of(&content, NO_MARGINS, retries).parts().flat_map(Block::leaves).flat_map(leaf).collect()
}

fn outline(typed: &str) -> Vec<String> {
    outline_with(&sketch::page(typed), &[])
}

#[test]
fn an_invoice_is_two_addresses_a_table_and_a_paragraph() {
    assert_eq!(
        outline(INVOICE),
        [
            "Harbour Provisions Company Fourteen Chandlers Passage Eastmere upon Weir",
            "Northern Lantern Theatre Stage Door, Market Square Overby Staithe",
            "= Description|Count|Price|Amount",
            "Smoked almonds from the orchard by the weir|12|14.50|174.00",
            "Candles of beeswax for the long tables|3|245.00|735.00",
            "Rye loaf|40|3.40|136.00",
            "||Total|1,045.00",
            "Goods remain our property until they are paid for, and must come back in their own packing.",
        ]
    );
}

#[test]
fn one_item_under_headings_of_two_lines_is_a_table() {
    let typed = "
                      Unit       Tax
Goods                price      rate      Gross
Layers pellets        0.84        20     123.98";
    assert_eq!(outline(typed), ["= Goods|Unit price|Tax rate|Gross", "Layers pellets|0.84|20|123.98"]);
}

#[test]
fn headings_that_are_set_left_of_their_figures_go_by_their_order() {
    let typed = "
Goods          Count          Price           Rebate          Amount
Teapot                   12            4.50                            54.00
Lantern                   3           14.50                           143.50";
    assert_eq!(
        outline(typed),
        ["= Goods|Count|Price|Rebate|Amount", "Teapot|12|4.50||54.00", "Lantern|3|14.50||143.50"]
    );
}

#[test]
fn a_count_is_a_cell_however_near_its_neighbours_stand() {
    let typed = "
Goods                  Count  Price
Paring knife size 3        2   4.50
Casserole with a blue lid  1 245.00
Pepper mill with a crank 144  12.00";
    let rows =
        ["Paring knife size 3|2|4.50", "Casserole with a blue lid|1|245.00", "Pepper mill with a crank|144|12.00"];
    assert_eq!(outline(typed)[1..], rows);
}

#[test]
fn what_stands_side_by_side_is_a_table_unless_something_says_otherwise() {
    for right in [["USD 12.50 a kilogram, tax paid", "USD 18.00 a dozen, tax paid"], ["Free", "Ask us"]] {
        let typed = format!(
            "Smoked almonds from the orchard        {}\nCandles of beeswax for tables          {}",
            right[0], right[1]
        );
        assert!(outline(&typed)[1].ends_with(&format!("|{}", right[1])), "{right:?}");
    }
    let labels = "Collected by the porter:        Ida Brandt of the theatre\nTo be delivered to:             The stage door in the lane";
    assert_eq!(outline(labels)[1], "To be delivered to:|The stage door in the lane");
}

#[test]
fn a_name_on_a_line_of_its_own_goes_with_the_figures_under_it() {
    let typed = "
Count    Price     Amount
Smoked almonds in a tin
    2     4.50       9.00
Candles of beeswax, long
    3     1.10       3.30";
    let names = ["Smoked almonds in a tin||", "+ 2|4.50|9.00", "Candles of beeswax, long||", "+ 3|1.10|3.30"];
    assert_eq!(outline(typed)[1..], names);
}

#[test]
fn a_second_table_has_its_own_headings() {
    let typed = "
Goods           Count      Amount
Teapot             12       54.00
Lantern             3       43.50

Tax band         Rate         Due
Standard           20       19.50";
    assert_eq!(outline(typed)[3..], ["= Tax band|Rate|Due", "Standard|20|19.50"]);
}

#[test]
fn tags_part_cells_and_name_headings_that_are_figures() {
    let mut scene = sketch::page("Size      2025      2026\nSmall       14        15");
    for (index, item) in scene.items.iter_mut().enumerate() {
        if index % 3 == 0 {
            scene.tags.push(Tag { role: "TR".into(), within: None });
        }
        scene.tags.push(Tag { role: if index < 3 { "TH" } else { "TD" }.into(), within: Some(index / 3 * 4) });
        item.tag = Some(scene.tags.len() - 1);
    }
    assert_eq!(outline_with(&scene, &[]), ["= Size|2025|2026", "Small|14|15"]);
}

#[test]
fn a_picture_is_one_piece_beside_its_text() {
    let mut scene = sketch::page("Harbour Provisions\nChandlers Passage\nEastmere");
    scene.add_box(OnPage::new(300.0, 22.0, 340.0, 60.0), Colour::BLACK);
    assert_eq!(outline_with(&scene, &[]), ["Harbour Provisions Chandlers Passage Eastmere", "(piece)"]);
}

#[test]
fn a_retry_makes_a_table_of_sides_and_then_a_piece() {
    let scene = sketch::page(INVOICE);
    let retried = |fallback| outline_with(&scene, &[Retry { rows: Span::new(12 * 40, 12 * 60), fallback }]);
    assert!(retried(Fallback::Table)[0].starts_with("Harbour Provisions Company|Northern"));
    assert_eq!(retried(Fallback::Whole)[..2], ["(piece)", "= Description|Count|Price|Amount"]);
}

#[test]
fn empty_ruled_rows_leave_one_rule() {
    let rule = "-".repeat(30) + "\n";
    let scene =
        sketch::page(&format!("Teapot and lid          54.00\n{}Total to pay            54.00", rule.repeat(9)));
    let content = Content::of(&scene).unwrap();
    assert_eq!(Structure::of(&content, NO_MARGINS, &[]).body.unwrap().region.rules.len(), 1);
}

#[test]
fn a_table_that_goes_on_over_a_page_break_gets_its_headings_again() {
    let first = sketch::page("Goods         Count      Amount\nTeapot           12       54.00");
    let second = sketch::page("Lantern           3       43.50\nBasket            4       18.00");
    let [content, next] = [&first, &second].map(|scene| Content::of(scene).unwrap());
    let mut carried = breaks::Carried::default();
    carried.keep_headings(&first, &Structure::of(&content, NO_MARGINS, &[]));
    let headed = carried.with_headings(&second, &next, &Structure::of(&next, NO_MARGINS, &[])).unwrap();
    assert_eq!(outline_with(&headed, &[]), ["= Goods|Count|Amount", "Lantern|3|43.50", "Basket|4|18.00"]);
    assert!(carried.with_headings(&first, &content, &Structure::of(&content, NO_MARGINS, &[])).is_none());
}

#[test]
fn a_line_that_a_page_break_cuts_is_whole_on_the_first_page_only() {
    let mut carried = breaks::Carried::default();
    let mut mended = |baseline: f64| {
        let mut scene = crate::scene::sketch::page(300.0, 100.0);
        scene.add_text((20.0, 50.0), "Flatbread and oil");
        scene.add_text((20.0, baseline), "Pear cider");
        carried.mend_lines(&mut scene);
        outline_with(&scene, &[])
    };
    assert_eq!(mended(103.0), ["Flatbread and oil", "Pear cider"]);
    assert_eq!(mended(3.0), ["Flatbread and oil"]);
}

#[test]
fn account_numbers_are_no_address() {
    let typed = "
Pay to this account
Account number                  NUMBER156546546465
Bank code                       SWIFT5456
International                   IBAN464545645";
    assert!(outline(typed).contains(&"Bank code|SWIFT5456".to_owned()), "{:?}", outline(typed));
}

#[test]
fn the_order_of_painting_tells_rows_from_blocks() {
    let rows =
        "Chair of the committee          Ida Brandt of Eastmere\nKeeper of the accounts          Nils Varga of Overby";
    assert_eq!(outline(rows)[1], "Keeper of the accounts|Nils Varga of Overby");
    let lists = "Net     593.36          ~Subtotal    ~717.97\nTax     124.61          ~Paid        ~700.00";
    assert_eq!(outline(lists), ["Net|593.36", "Tax|124.61", "Subtotal|717.97", "Paid|700.00"]);
}

#[test]
fn a_grid_is_one_table_whatever_its_cells_say() {
    let typed = "
Kind of   |  Unit   |  2026   |  Rate   |  Tax
fee       |         |  levy   |         |  due
------------------------------------------------
Joining   |  once   |         |         |  none
------------------------------------------------
Yearly    |  each   |         |         |  none";
    assert_eq!(
        outline(typed),
        ["= Kind of fee|Unit|2026 levy|Rate|Tax due", "Joining|once|||none", "Yearly|each|||none"]
    );
}

#[test]
fn each_row_of_a_forms_boxes_has_its_own_labels() {
    let typed = "
Base          |  Duty          |  Goods
       17.28  |          0.59  |       76.08
--------------------------------------------
Freight       |  Rebate        |  Total
        4.00  |          1.00  |       79.67";
    assert_eq!(outline(typed), ["= Base|Duty|Goods", "17.28|0.59|76.08", "= Freight|Rebate|Total", "4.00|1.00|79.67"]);
}

#[test]
fn one_wide_blank_makes_no_table_of_a_paragraph() {
    let typed = "Goods stay ours until paid for.  Returns must come back in\ntheir own packing.";
    assert_eq!(outline(typed), ["Goods stay ours until paid for. Returns must come back in their own packing."]);
}

#[test]
fn a_lone_line_is_no_heading_of_the_label_below_and_beside_it() {
    let scene = sketch::page("Stagedoor Crescent\n                         Customer    31603");
    let retry = Retry { rows: Span::new(0, 12 * 60), fallback: Fallback::Table };
    assert_eq!(outline_with(&scene, &[retry]), ["Stagedoor Crescent|Customer|31603"]);
}

#[test]
fn a_border_that_is_drawn_in_short_parts_is_one_rule() {
    let mut scene = sketch::page("Teapot     54.00\nBasket     18.00");
    for (top, bottom) in [(20.0, 32.0), (32.0, 35.0), (35.0, 47.0)] {
        scene.add_box(OnPage::new(60.0, top, 60.5, bottom), Colour::BLACK);
    }
    let heights: Vec<i32> = Content::of(&scene).unwrap().rules.iter().map(|rule| rule.rect.height()).collect();
    assert_eq!(heights, [27 * 12]);
}

#[test]
fn two_lists_keep_their_titles() {
    let typed = "
        The client's details                  The supplier's details
Full name:          Ida Brandt          Name:            Nils Varga
Number:             J-5526              Number:          J-2262
Town:               Eastmere            Town:            Overby";
    let outline = outline(typed);
    let place = |start: &str| outline.iter().position(|line| line.contains(start)).unwrap();
    assert!(place("Eastmere") < place("The supplier's"), "{outline:?}");
}

#[test]
fn the_stars_that_mask_a_number_are_no_rule() {
    let masked = format!("FR76 {}", "*".repeat(27));
    assert_eq!(outline(&masked), [masked]);
}
