using System.Runtime.CompilerServices;

[assembly: InternalsVisibleTo("Mote.Editor")]
[assembly: InternalsVisibleTo("Mote.Hdrp")]
[assembly: InternalsVisibleTo("Mote.Urp")]
[assembly: InternalsVisibleTo("Mote.Tests")]
