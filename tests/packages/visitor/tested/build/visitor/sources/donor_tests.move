// These need a chain on which 0xace has a shelf with two books.
#[test_only]
module visitor::donor_tests {
    #[test(ace = @0xace)]
    fun adds_to_the_books_there(ace: signer) { assert!(visitor::donor::donate(&ace) == 3) }

    #[test(ace = @0xace)]
    fun and_starts_from_them_again(ace: signer) { assert!(visitor::donor::donate(&ace) == 3) }

    #[test, expected_failure]
    fun fails_by_a_helper_of_the_stub() { exams::shelf::shelved(); }
}
