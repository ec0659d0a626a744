use super::*;
use crate::formats::decode_text;

fn read(bytes: &[u8], keys: &str) -> Result<(Vec<f64>, Vec<f64>), CaseError> {
    let source = Source::new("flow.csv", &decode_text("flow.csv", bytes)?);
    let (samples, _) = toml::from_str::<SeriesTable>(keys).unwrap().read_samples(&source)?;
    Ok(samples.into_iter().map(<(f64, f64)>::from).unzip())
}

#[test]
fn every_way_of_saving_a_series_reads_the_same() {
    let plain = "t,débit\n0,1\n0.5,-2.25\n1.0,1250\n";
    let utf16 =
        |text: &str, order: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(order).collect();
    let marked = format!("\u{feff}{plain}");
    let mut files: Vec<Vec<u8>> = vec![
        utf16(&marked, u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
        utf16(plain, u16::to_le_bytes),
        encoding_rs::WINDOWS_1252.encode(plain).0.into(),
    ];
    files.extend(
        [
            plain,
            &marked,
            &plain.replace('\n', "\r\n"),
            &plain.replace('\n', "\r"),
            "0,1\n0.5,-2.25\n1,1.25e3",
            "Pump test; run 3\n\ntime, flow\ns, ml/s\n0, 1\n,\n\n0.5, -2.25\n# paused\n1, 1250,\n",
            "sep=;\nt;q\n0;1\n0,5;-2,25\n1;1.250\n",
            "t\tq\n0\t1\n0,5\t−2,25\n1\t1250\n",
            "\"t\",\"q\"\n\"0\",\"1\"\n\"0.5\",\"-2.25\"\n\"1\",\"1,250\"\n",
            "Run 3\n# t q\n  0    1\n0.5  -2.25\n  1  1250\n",
            ",q,time (s)\n,1,0\n,-2.25,0.5\n,1250,1\n",
        ]
        .map(Vec::from),
    );
    for file in files {
        let expected = (vec![0.0, 0.5, 1.0], vec![1.0, -2.25, 1250.0]);
        assert_eq!(read(&file, "").unwrap(), expected, "{}", String::from_utf8_lossy(&file));
    }
}

#[test]
fn keys_settle_what_the_file_leaves_open() {
    let wide = b",t,p,q\n0,0.1,5,7\n1,0.2,6,8\n";
    assert_eq!(read(wide, "column = 'Q'").unwrap(), (vec![0.1, 0.2], vec![7.0, 8.0]));
    assert_eq!(
        read(wide, "column = 3\ntime_column = 'q'").unwrap(),
        (vec![7.0, 8.0], vec![5.0, 6.0])
    );
    assert_eq!(read(b"0\t1,250\n1\t2\n", "decimal = ','").unwrap().1, [1.25, 2.0]);
    assert_eq!(read(b"0\t1,250\n1\t2\n", "decimal = '.'").unwrap().1, [1250.0, 2.0]);
}

#[test]
fn doubtful_files_are_refused_at_their_line() {
    let long: String = (0..=MAX_SAMPLES).map(|k| format!("{k},0\n")).collect();
    let files = [
        ("t,q\n0,1\n\n1,n/a\n", 4, "not a finite number"),
        ("t,q\n0,NaN\n1,2\n2,3\n", 2, "not a finite number"),
        ("t,q\nO,1\n1,2\n2,3\n", 2, "not a finite number"),
        ("t,q\n#N/A,1\n1,2\n2,3\n", 2, "not a finite number"),
        ("t,q\n0,1\n#DIV/0!,2\n2,3\n", 3, "not a finite number"),
        ("t q\n0 n/a\n1 2\n2 3\n", 2, "not a finite number"),
        ("t,q\n,1\n1,2\n2,3\n", 2, "column 1 is empty"),
        ("t,q\n0,\n1,2\n2,3\n", 2, "column 2 is empty"),
        ("t,q\n0,1\n1,\n2,3\n", 3, "empty"),
        ("t,q\n0,1\n2,2\n2,3\n", 4, "not after"),
        ("t,q\n0,1\n0,5,2,25\n", 3, "4 cells"),
        ("t,p,q\n0,1,2\n1,2,3\n", 2, "several columns"),
        ("0;1,5\n0.5;2\n", 2, "other decimal mark"),
        ("0;1\n1;1.250\n", 2, "decimals or thousands"),
        ("t,q\n0,1\n", 1, "fewer than two"),
        ("", 1, "fewer than two"),
        (&long, MAX_SAMPLES + 1, "limit"),
    ];
    for (text, line, cause) in files {
        let error = read(text.as_bytes(), "").unwrap_err();
        assert!(error.to_string().contains(cause), "{error}");
        assert_eq!(error.line(), Some(line), "{error}");
    }
}
