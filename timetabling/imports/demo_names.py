"""Names for the demo faculty. Its people are made by pairing these at random."""

# For each programme: its code, and five courses for each of semesters 1, 3, 5 and 7.
# The digit is the credits, and a star marks a course with a period in a laboratory.
CURRICULA = {
    "Informatika": ("IF", """
        Algoritma dan Pemrograman 3*, Kalkulus I 3, Logika Informatika 2,
        Pengantar Teknologi Informasi 2, Bahasa Inggris 2, Struktur Data 3*, Basis Data 3*,
        Aljabar Linear 3, Arsitektur Komputer 3, Probabilitas dan Statistika 2,
        Kecerdasan Buatan 3, Jaringan Komputer 3*, Rekayasa Perangkat Lunak 4,
        Pemrograman Web 3*, Teori Bahasa dan Automata 2, Pembelajaran Mesin 3,
        Keamanan Informasi 3, Komputasi Awan 2, Metodologi Penelitian 2, Etika Profesi 2"""),
    "Sistem Informasi": ("SI", """
        Dasar Sistem Informasi 3, Matematika Diskrit 3, Dasar Pemrograman 3*,
        Pengantar Manajemen 2, Pendidikan Pancasila 2, Analisis Proses Bisnis 3,
        Manajemen Basis Data 3*, Statistika Bisnis 2, Desain Antarmuka 3*,
        Pengantar Akuntansi 2, Analisis dan Perancangan Sistem 4, Sistem Enterprise 3,
        Gudang Data 3*, Manajemen Proyek 3, Bisnis Digital 2, Audit Sistem Informasi 3,
        Tata Kelola Teknologi Informasi 3, Inteligensi Bisnis 3*, Kewirausahaan 2,
        Komunikasi Ilmiah 2"""),
    "Teknik Elektro": ("TE", """
        Fisika Dasar 4, Kalkulus Teknik 3, Pengukuran Besaran Listrik 3*, Menggambar Teknik 2,
        Bahasa Indonesia 2, Rangkaian Listrik 4, Elektronika Dasar 3*, Matematika Teknik 3,
        Sistem Digital 3*, Bahan Listrik 2, Sistem Kendali 3, Mikrokontroler 3*,
        Medan Elektromagnetik 3, Pengolahan Sinyal 3, Mesin Listrik 2, Energi Terbarukan 3,
        Robotika 3*, Sistem Tenaga Listrik 3, Keselamatan Kerja 2, Ekonomi Teknik 2"""),
    "Teknik Industri": ("TI", """
        Pengantar Teknik Industri 3, Kimia Dasar 2, Kalkulus Dasar 3, Material Teknik 2,
        Pendidikan Kewarganegaraan 2, Riset Operasi 4, Ergonomi 3*, Statistika Industri 3,
        Proses Manufaktur 3*, Analisis Biaya 2, Perencanaan Produksi 3,
        Pengendalian Kualitas 3, Simulasi Sistem 3*, Tata Letak Pabrik 3,
        Psikologi Industri 2, Manajemen Rantai Pasok 3, Perancangan Produk 3*,
        Analisis Keputusan 3, Manajemen Risiko 2, Industri Berkelanjutan 2"""),
}  # fmt: skip

GIVEN_NAMES = """
    Aditya Agus Anisa Bagas Bayu Citra Dewi Dian Dimas Eka Farhan Fitri Galih Hana Hendra Indah
    Irfan Kartika Laras Lukman Maya Nadia Nanda Nurul Putri Rahmat Ratna Reza Rina Rizky Sari
    Surya Taufik Tiara Wahyu Wulan Yoga Yusuf
""".split()  # noqa: SIM905
FAMILY_NAMES = """
    Anggraini Firmansyah Gunawan Handayani Harahap Hidayat Kurniawan Kusuma Lestari Lubis Mahendra
    Maulana Nasution Nugraha Permata Pradana Pratama Purnomo Rahayu Santoso Saputra Setiawan
    Siregar Susanto Utami Wibowo Wijaya Wirawan
""".split()  # noqa: SIM905
TITLES = (
    "{}, M.T.",
    "{}, M.Kom.",
    "{}, M.Sc.",
    "Dr. {}",
    "Dr. {}, M.Eng.",
    "Ir. {}, M.T.",
    "Prof. {}",
)
