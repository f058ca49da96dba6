//! A host program that embeds the JIT. docs/embedding.md walks through it.
//!
//! `cargo run --example embed`

use lindom::cranelift::Jit;
use lindom::ir::{Host, Module, Trap};
use lindom::passes::Pipeline;
use std::cell::RefCell;
use std::error::Error;

/// Adds up an array, and tells the host of each number above a threshold.
const SCAN: &str = "
declare %report(i64, i64)

function %scan(i64, i64, i64) -> i64 {
entry(array: i64, len: i64, threshold: i64):
    zero = iconst 0
    one = iconst 1
    jump check(zero, zero)
check(index: i64, sum: i64):
    more = icmp lt index, len
    brif more, step, done
step:
    address = iadd array, index
    number = load.i64 address
    is_large = icmp gt number, threshold
    brif is_large, tell, next
tell:
    call %report(index, number)
    jump next
next:
    new_index = iadd index, one
    new_sum = iadd sum, number
    jump check(new_index, new_sum)
done:
    return sum
}";

/// This comes later. It calls the earlier `scan`, and a host function that changes the array.
const MEDIAN: &str = "
declare %scan(i64, i64, i64) -> i64
declare %sort(i64, i64)

function %report_above_median(i64, i64) -> i64 {
entry(array: i64, len: i64):
    call %sort(array, len)
    two = iconst 2
    half = sdiv len, two
    middle = iadd array, half
    median = load.i64 middle
    sum = call %scan(array, len, median)
    return median
}";

fn optimized(text: &str) -> Result<Module, Box<dyn Error>> {
    let mut module: Module = text.parse()?;
    Pipeline::standard().run(&mut module)?;
    Ok(module)
}

fn main() -> Result<(), Box<dyn Error>> {
    // A host function is a closure, and may borrow.
    let reports = RefCell::new(Vec::new());
    let host = Host::new().with_typed("report", |_, report: (i64, i64)| {
        reports.borrow_mut().push(report);
        Ok(())
    });
    let mut jit = Jit::new(&optimized(SCAN)?, host)?;
    let mut printed = String::new();

    // Pass an array in.
    let numbers = [30, 10, 50, 20, 40];
    let len = numbers.len() as i64;
    let array = jit.heap().alloc(numbers.len())?;
    jit.heap()
        .cells_mut(array, numbers.len())?
        .copy_from_slice(&numbers);

    // Look the function up once, and get called back.
    let scan = jit.function::<(i64, i64, i64), i64>("scan")?;
    let sum = scan.call(&mut jit, (array, len, 45), &mut printed)?;
    println!("the sum is {sum}, and above 45 are {:?}", reports.borrow());
    assert_eq!(sum, 150);
    assert_eq!(reports.take(), [(2, 50)]);

    // A mistake is a trap, and the JIT lives on.
    let too_far = scan.call(&mut jit, (array, len + 1, 100), &mut printed);
    assert_eq!(too_far, Err(Trap::OutOfBounds));

    // Add a function. The heap stays.
    let host = Host::new().with_typed("sort", |heap, (array, len): (i64, i64)| {
        heap.cells_mut(array, len as usize)?.sort_unstable();
        Ok(())
    });
    jit.add(&optimized(MEDIAN)?, host)?;
    let above_median = jit.function::<(i64, i64), i64>("report_above_median")?;
    let median = above_median.call(&mut jit, (array, len), &mut printed)?;
    println!(
        "the median is {median}, and above it are {:?}",
        reports.borrow()
    );
    assert_eq!(reports.take(), [(3, 40), (4, 50)]);

    // Read the array back, and release it.
    assert_eq!(
        jit.heap().cells(array, numbers.len())?,
        [10, 20, 30, 40, 50]
    );
    jit.heap().free(array)?;
    Ok(())
}

#[test]
fn runs() {
    main().unwrap();
}
